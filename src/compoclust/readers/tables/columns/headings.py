"""Headings that name annotation or a statistic, and not a sample."""

import re
from collections.abc import Sequence

from compoclust.readers.text.grid import plain
from compoclust.readers.text.ids import ID_HEADINGS, NAME_HEADINGS

# All spelled as `plain` gives them.
_WHOLE = {
    *ID_HEADINGS,
    *NAME_HEADINGS,
    *("length", "len", "lengthbp", "width", "efflength", "effectivelength", "strand", "biotype"),
    *("startposition", "endposition", "gccontent", "percentgc", "entrez", "entrezgene", "taxid"),
    *("rowsum", "rowsums", "rowmean", "rowmeans", "gweight", "gorder", "locus", "numotus"),
}
_CHROMOSOME = re.compile(r"(gene)?(chr|chrom|chromosome|seqnames?|contig)(scaffold)?(name)?")
_OF_A_GENE = re.compile(
    r"(gene|tx|transcript|exon|cds|feature)"
    r"(start|end|stop|strand|len|length|width|size|(bio)?type|version|number|gc|gccontent)(bp)?"
)
# These also name time points and samples, so they need a chromosome column beside them.
_POSITION = re.compile(r"(chrom)?(start|end|stop)|gc|position|(peak)?score")
# As words anywhere in a heading, which may also name a contrast.
_STATISTIC = re.compile(
    r" (p ?val(ue)?s?|q ?val(ue)?s?|p ?adj(ust(ed)?)?|fdr|lfc ?se|base ?mean|ave ?expr|log ?cpm"
    r"|log ?2? ?(fc|ratio)|(log ?2? ?)?fold ?change) "
)
_BETWEEN_STATISTICS = {"t", "f", "lr", "z", "se"}


def words_of(heading: str) -> list[str]:
    return re.findall(r"[^\W_]+", heading.casefold())


def is_chromosome(heading: str) -> bool:
    return bool(_CHROMOSOME.fullmatch(plain(heading)))


def annotation_headings(header: Sequence[str]) -> list[bool]:
    keys = [plain(name) for name in header]
    located = any(map(is_chromosome, header)) or {"strand", "start", "end"} <= set(keys)
    found = [_STATISTIC.search(" ".join(["", *words_of(name), ""])) for name in header]
    statistics = [bool(match) for match in found]
    known = [
        key in _WHOLE
        or is_chromosome(key)
        or bool(_OF_A_GENE.fullmatch(key) or (located and _POSITION.fullmatch(key)))
        for key in keys
    ]
    beside = [False, *statistics, False]
    for at, key in enumerate(keys):
        # limma's t and B, and edgeR's F, are also what samples are called.
        known[at] |= (
            statistics[at]
            or (key in _BETWEEN_STATISTICS and beside[at] and beside[at + 2])
            or (key == "b" and keys[at - 1] == "adjpval" and "t" in keys)
            or (key == "label" and "numotus" in keys)
            or (key in ("stat", "statistic", "teststat") and any(statistics))
        )
    return known


def is_contrast(heading: str) -> bool:
    """A fold change that says what it compares, as in logFC_6h."""
    match = _STATISTIC.search(spaced := " ".join(["", *words_of(heading), ""]))
    return bool(match and match[0] != spaced and re.search("fc|fold|ratio|cpm", match[0]))
