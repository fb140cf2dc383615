"""Which of a sample sheet's columns describe the experiment, judged by their cells and names."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from itertools import groupby

from compoclust.readers.sheets.sheet import find_heading
from compoclust.readers.sheets.times import looks_timed
from compoclust.readers.text.grid import plain
from compoclust.readers.text.numbers import is_missing

Cells = Sequence[object]


class Kind(IntEnum):
    """From the likeliest condition to the least."""

    CONDITION = 0
    GROUP = 1
    TREATMENT = 2
    TISSUE = 3
    TIME = 4
    OTHER = 5
    TRAIT = 6
    BLOCK = 7  # what `batch` is for
    TECHNICAL = 8


_WHOLE_NAMES = {Kind.CONDITION: "conditions?|conds?", Kind.GROUP: "(sample|exp[a-z]*)?groups?"}
# A heading has the kind of the first line that has one of its words.
_WORDS = {
    Kind.TECHNICAL: "reps?|(bio|tech)rep|replicates?|lanes?|flowcell|barcode|index|run|strandedness"
    "|files?|filename|path|fastq|bam|library|lib|layout|platform|instrument|center|centre|date"
    "|m?bytes|m?bases|spots?|hash|md|reads|size|norm|rin|accession|biosample|bioproject|experiment|sra"
    "|avglength|datastore|consent|version|protocol|ontology|contact",
    Kind.BLOCK: "batch|block|subject|patient|donor|individual|participant|litter|pair|animal"
    "|cage|plate",
    Kind.TREATMENT: "treat[a-z]*|trt|drug|agent|compound|dose|stimul[a-z]*|infect[a-z]*|genotype"
    "|diet|stress|disease|conditions?",
    Kind.TISSUE: "tissues?|organ",
    Kind.TIME: "time|timepoints?|stage|days?|hours?|weeks?|minutes?|[hd]p[if]|visit",
    Kind.TRAIT: "sex|gender|age",
}
_LABELS = (
    *("condition", "conditions", "group", "groups", "conds", "treatment", "tissue", "timepoint"),
    *("stage", "celltype"),
)
_CONTROL = re.compile(
    r"(?<![a-z])(controls?|ctr?l|un-?tre?a?te?d?|mock|vehicle|dmso|placebo|sham|wt|wild.?type"
    r"|uninfected|unstimulated|healthy)(?![a-z])|^none$",
    re.IGNORECASE,
)
_TECHNICAL_CELL = re.compile(
    r"(rep(licate)?|lane|run)[ _-]?\d+|L00\d|\d{4}-\d\d-\d\d.*|.*\.(gz|bam|fastq|fq|cel)"
    r"|([SED]R[RXS]|GSM|SAM[NED]A?)\d+",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Guess:
    columns: list[str] = field(default_factory=list)
    candidates: list[str] = field(default_factory=list)  # all that fit, if the guess is in doubt


def kind_of(heading: str, cells: Sequence[str]) -> Kind:
    for kind, names in _WHOLE_NAMES.items():
        if re.fullmatch(names, plain(heading)):
            return kind
    words = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold())
    words.append(plain(heading))
    named = next(
        (kind for kind, known in _WORDS.items() if any(re.fullmatch(known, x) for x in words)),
        Kind.OTHER,
    )
    levels = set(cells) - {""}
    if named not in (Kind.OTHER, Kind.TRAIT):
        return named
    if all(map(_TECHNICAL_CELL.fullmatch, levels)):
        return Kind.TECHNICAL
    if looks_timed(cells):
        return Kind.TIME
    if named == Kind.TRAIT:
        return named
    return Kind.TREATMENT if any(map(_CONTROL.search, levels)) else Kind.OTHER


def decides(one: Cells, other: Cells) -> bool:
    """Whether samples that agree in one column always agree in the other."""
    return len(set(zip(one, other, strict=True))) == len(set(one))


def guess_condition(
    columns: Mapping[str, list[str]], times: Sequence[float], by_user: bool
) -> Guess:
    """With `times`, the column that tells samples of one time apart.

    A gap in the user's own sheet is a slip to report, but a published one often has gaps.
    """
    if not by_user:
        columns = {x: c for x, c in columns.items() if "" not in c or kind_of(x, c) <= Kind.GROUP}
    if times:
        columns = _apart_from(times, columns)
    varied = {name: cells for name, cells in columns.items() if len(set(cells)) > 1}
    if declared := [name for name in varied if re.match(r"factor ?value ?\[", name, re.I)]:
        return Guess(declared)  # as ArrayExpress and Expression Atlas mark them
    kinds = {name: kind_of(name, cells) for name, cells in columns.items()}
    ranked = sorted(columns, key=kinds.__getitem__)
    fitting: list[str] = []
    for name in ranked:
        cells = columns[name]
        same = any(decides(cells, columns[x]) and decides(columns[x], cells) for x in fitting)
        if kinds[name] < Kind.BLOCK and _groups(cells, kinds[name]) and not same:
            fitting.append(name)
    stated = ranked[0] if ranked and kinds[ranked[0]] == Kind.CONDITION else None
    if stated in fitting:
        return Guess([str(stated)])
    if not fitting or kinds[fitting[0]] == Kind.TRAIT:
        return _without_replicates(varied, kinds, stated, fitting, by_user and not times)

    best, *rest = fitting
    if stated in varied:  # it has no repeats
        together = zip(*(columns[x] for x in fitting), *([times] if times else []), strict=True)
        if decides(list(together), varied[str(stated)]):
            return Guess([str(stated)])  # nor has the experiment
        if kinds[best] >= Kind.OTHER:
            return Guess([str(stated)], [str(stated), *fitting])
    if kinds[best] < Kind.OTHER:
        # A column called `group` often just combines the others.
        combined = kinds[best] == Kind.GROUP and all(
            decides(columns[best], columns[x]) for x in rest
        )
        return Guess([best], fitting if rest and not combined else [])
    tied = bool(rest) and kinds[rest[0]] == kinds[best]
    return Guess([] if tied else [best], fitting if rest else [])


def varying_within(conditions: Sequence[str], columns: Mapping[str, list[str]]) -> list[str]:
    """The columns of time or treatment in which samples of one condition differ."""
    return [
        name
        for name, cells in columns.items()
        if not decides(conditions, cells) and kind_of(name, cells) < Kind.OTHER
    ]


def _apart_from(times: Sequence[float], columns: Mapping[str, list[str]]) -> dict[str, list[str]]:
    """Without the columns that only restate the time, alone or with columns that cross it."""
    crossing = [
        cells
        for name, cells in columns.items()
        if not decides(cells, times) and kind_of(name, cells) < Kind.BLOCK
    ]
    together = list(zip(times, *crossing, strict=True))
    return {
        name: cells
        for name, cells in columns.items()
        if _staggered(times, name, cells)
        or not (decides(times, cells) or (decides(cells, times) and decides(together, cells)))
    }


def _staggered(times: Sequence[float], name: str, cells: list[str]) -> bool:
    """Groups that were sampled at different times, rather than phases of one course."""
    if decides(cells, times) or not decides(times, cells):
        return False
    in_turn = [cell for _, cell in sorted(set(zip(times, cells, strict=True)))]
    return len(list(groupby(in_turn))) > len(set(cells)) or kind_of(name, cells) == Kind.TREATMENT


def _groups(cells: Sequence[str], kind: Kind) -> bool:
    sizes = Counter(cells)
    if kind <= Kind.TIME:
        return 1 < len(sizes) < len(cells)
    # A measurement may repeat by chance, and a remark is filled in here and there.
    repeated = sum(size for cell, size in sizes.items() if size > 1 and not is_missing(cell))
    return len(sizes) > 1 and "" not in sizes and 2 * repeated > len(cells)


def _without_replicates(
    varied: Mapping[str, list[str]],
    kinds: Mapping[str, Kind],
    stated: str | None,
    traits: list[str],
    by_user: bool,
) -> Guess:
    """Nothing groups the samples, unless by sex or age, so a column can only label them."""
    if by_user and len(kinds) == len(varied) == 1:
        ((name, kind),) = kinds.items()
        return Guess([name] * (kind != Kind.TECHNICAL), [name] * (kind == Kind.BLOCK))
    label = find_heading(list(varied), _LABELS) or stated
    chosen = [label] if label else []
    return Guess(chosen, chosen + traits if traits else [])
