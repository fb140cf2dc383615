"""Whether a table that no sheet describes has its samples in the rows."""

import re
from collections.abc import Sequence

from compoclust.config.settings import ReadSettings
from compoclust.errors import listing
from compoclust.findings import Finding
from compoclust.readers.tables.raw import RawTable

# Ensembl, FlyBase, WormBase, TAIR, SGD, RefSeq and Affymetrix; and numbered features.
_GENE = re.compile(
    r"ENS[A-Z]*[GTP]\d{6,}.*|FB(gn|tr)\d+|WBGene\d+|AT[1-5CM]G\d{5}.*|Y[A-P][LR]\d{3}[CW].*"
    r"|[NX][MRP]_\d+.*|.+_at|(gene|transcript|protein|probe|otu|asv|feature)[ _.-]?\d+",
    re.IGNORECASE,
)
_ACCESSION = re.compile(r"(GSM|[SED]R[RXS]|SAM[NED]A?)\d{4,}.*|(TCGA|GTEX)[-.].+")
_SAMPLE = re.compile(
    rf"{_ACCESSION.pattern}|"
    r"(s|t|samples?|lib|patient|subject|donor|mouse|cell|day|hour)?[ _.-]?\d{1,4}"
    r"|.*rep(licate)?[ _.-]?\d+|.*\.(bam|cel)"
    r"|.+[ _-]r?\d\d?",
    re.IGNORECASE,
)


def orientation_doubt(table: RawTable, options: ReadSettings) -> Finding | None:
    """By the names where they tell, and else by the shape: genes outnumber samples."""
    described = options.transpose is not None or table.sheet or table.sample_table or table.tool
    # Of proportions, it is the rows that are the wholes, whatever they are.
    if described or not table.can_turn or options.input_type == "proportions":
        return None
    if _are(table.ids, _GENE) or len(table.ids) < 2:
        return None
    if _are(table.samples, _GENE):
        why = f"The columns are named like genes ({listing(table.samples[:2])})"
    elif _are(table.ids, _ACCESSION):
        why = f"The rows are named like samples ({listing(table.ids[:2])})"
    elif len(table.samples) > len(table.ids) and (
        _are(table.ids, _SAMPLE) or not _are(table.samples, _SAMPLE)
    ):
        why = f"There are more samples ({len(table.samples):,}) than rows ({len(table.ids):,})"
    else:
        return None
    return Finding(
        "maybe_transposed",
        f"{why}, so the table may be transposed. Set `transpose: true` to cluster its columns, or "
        "`transpose: false` to cluster its rows.",
        stops_run=True,
    )


def _are(names: Sequence[str], kind: re.Pattern[str]) -> bool:
    some = names[:: len(names) // 200 + 1]
    return 2 * sum(bool(kind.fullmatch(name)) for name in some) > len(some)
