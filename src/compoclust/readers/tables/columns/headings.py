"""What a heading suggests that its column is. `roles` weighs that against the numbers."""

import re
from collections.abc import Sequence
from enum import IntEnum

from compoclust.readers.text.grid import plain
from compoclust.readers.text.ids import ID_HEADINGS, NAME_HEADINGS

# All spelled as `plain` gives them.
_WHOLE = {
    *ID_HEADINGS,
    *NAME_HEADINGS,
    *("length", "len", "lengthbp", "width", "efflength", "effectivelength", "strand", "biotype"),
    *("startposition", "endposition", "gccontent", "percentgc", "taxid"),
    *("gweight", "gorder", "locus", "numotus"),
}
_ID = re.compile(r".*(gene|entrez|ncbi|ensembl|protein|transcript|probe)ids?|entrez(gene)?")
_CHROMOSOME = re.compile(r"(gene)?(chr|chrom|chromosome|seqnames?|contig)(scaffold)?(name)?")
_OF_A_GENE = re.compile(
    r"(gene|tx|transcript|exon|cds|feature)"
    r"(start|end|stop|strand|len|length|width|size|(bio)?type|version|number|gc|gccontent)(bp)?"
)
# These also name time points and samples, so they need a chromosome column beside them.
_POSITION = re.compile(r"(chrom)?(start|end|stop)|gc|position|(peak)?score")
# As words anywhere in a heading, which may also name a contrast.
_STATISTIC = re.compile(
    r" (p ?val(ue)?s?|q ?val(ue)?s?|p ?adj(ust(ed)?)?|fdr|lfc ?se"
    r"|log ?2? ?(fc|ratio)|(log ?2? ?)?fold ?change) "
)
_AVERAGE = re.compile(r" (base ?mean|ave ?expr|log ?cpm|row ?(sum|mean)s?) ")
_LETTERS = {"t", "f", "lr", "z", "se"}


class Hint(IntEnum):
    NONE = 0
    LETTER = 1  # edgeR's F beside its PValue, but as good a name for a sample
    STATISTIC = 2
    ANNOTATION = 3
    CERTAIN = 4  # a tool's own column, even if it looks like a sample, as DESeq2's baseMean does


def words_of(heading: str) -> list[str]:
    return re.findall(r"[^\W_]+", heading.casefold())


def is_chromosome(heading: str) -> bool:
    return bool(_CHROMOSOME.fullmatch(plain(heading)))


def is_id(heading: str) -> bool:
    return plain(heading) in ID_HEADINGS or bool(_ID.fullmatch(plain(heading)))


def hints(header: Sequence[str]) -> list[Hint]:
    keys, spaced = [plain(name) for name in header], list(map(_spaced, header))
    located = any(map(is_chromosome, header)) or {"strand", "start", "end"} <= set(keys)
    statistics = [bool(_STATISTIC.search(x) or _AVERAGE.search(x)) for x in spaced]
    beside = [False, *statistics, False]

    def hint(at: int, key: str) -> Hint:
        neighbours = (beside[at] + beside[at + 2]) * (key in _LETTERS)
        if (
            _AVERAGE.search(spaced[at])
            or neighbours == 2
            or (key == "b" and keys[at - 1] == "adjpval" and "t" in keys)
            or (key == "label" and "numotus" in keys)
        ):
            return Hint.CERTAIN
        if key in _WHOLE or is_chromosome(key) or _OF_A_GENE.fullmatch(key) or _ID.fullmatch(key):
            return Hint.ANNOTATION
        if located and _POSITION.fullmatch(key):
            return Hint.ANNOTATION
        if statistics[at] or (key in ("stat", "statistic", "teststat") and any(statistics)):
            return Hint.STATISTIC
        return Hint.LETTER if neighbours else Hint.NONE

    return [hint(at, key) for at, key in enumerate(keys)]


def is_contrast(heading: str) -> bool:
    """A fold change that says what it compares, as in logFC_6h."""
    match = _STATISTIC.search(spaced := _spaced(heading)) or _AVERAGE.search(spaced)
    return bool(match and match[0] != spaced and re.search("fc|fold|ratio|cpm", match[0]))


def _spaced(heading: str) -> str:
    return " ".join(["", *words_of(heading), ""])
