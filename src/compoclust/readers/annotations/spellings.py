"""The ways in which one gene's name differs from file to file."""

import re
from collections.abc import Iterable
from functools import cached_property

from compoclust.readers.text.ids import without_version

NO_NAME = {"", "-", ".", "NA", "N/A", "---"}  # but the fly has genes called na and nan
PROSE = re.compile(r"\s\(?[a-z]{4,}\b")
# A number keeps any prefix but KEGG's and NCBI's, or MGI:12 would be taken for NCBI's gene 12.
_PREFIX = re.compile(
    r"(?:[a-z]{3,4}|(?i:GeneID|NCBIGene|ncbi-geneid)):(?:Dmel_|CELE_)?"
    r"|[A-Za-z_]+:(?=[A-Za-z])|(?:gene|rna|cds)-(?=[A-Za-z])"
)
# What Augustus, Trinity, TransDecoder, MAKER, Funannotate, Prodigal and the genome databases add
# to a gene's name for a transcript, or to a transcript's for a protein.
_SUFFIX = re.compile(
    r"(?:[._-](?:[tTpP]|m\.?|i|seq|mRNA[.-]?|RNA)\d+|[._]\d+|\.p|-[RP][A-Z]|-[RP]|[.:-](?:pep|cds))$"
)
_ISOFORM = re.compile(r"[A-Z]\d[A-Z\d]{3}\d(?:[A-Z\d]{4})?(?=-\d+$)")  # UniProt's


def without_prefix(name: str) -> str:
    match = _PREFIX.match(name)
    return name[match.end() :] if match else name


def loosest(name: str) -> str:
    """Names can match only if they agree in this."""
    return name.upper() if name.isalnum() else without_version(without_prefix(name).upper())


def lineage(name: str) -> list[str]:
    """The name, then what it may be a product of: g1.t1.p1, g1.t1, g1."""
    names = [name]
    while (match := _SUFFIX.search(names[-1])) and match.start():
        names.append(names[-1][: match.start()])
    if match := _ISOFORM.match(name):
        names.append(match[0])
    return names


def listed(cell: str) -> list[str]:
    """The names in a cell. Of a FASTA heading, only the first word is one."""
    if PROSE.search(cell):
        cell = re.sub(r"(?<![\s,;|])\s[^;|]*", "", cell)
    return [name for name in re.split(r"[\s,;|]+|::|///", cell.lstrip(">")) if name not in NO_NAME]


class Known:
    """Our genes, for telling which column of a file names them."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = names

    @cached_property
    def _keys(self) -> set[str]:
        return {loosest(x) for name in self.names if name not in NO_NAME for x in lineage(name)}

    def count(self, cells: Iterable[str]) -> int:
        """How many different genes of ours the cells name."""
        names = {name for cell in set(cells) for name in (cell, *listed(cell))}
        return len(self._keys & {loosest(x) for name in names for x in lineage(name)})
