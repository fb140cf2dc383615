"""Which of a sample sheet's columns describe the experiment, judged by their cells and names."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from itertools import groupby

from compoclust.errors import quoted, setting
from compoclust.findings import Finding
from compoclust.readers.sheets.replicates import time_in_names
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
_SUBJECTS = "subject|patient|donor|individual|participant|pair|animal"
_SPECIMENS = "(bio(logical)?)?sample|specimen|library|culture|mouse|rat|plant"
_NUMBERED = "(id|no|nr|num|number|name)?"
_IDENTIFIERS = (
    "ids?|(first|last|sur)?name|record|mrn|barcode|accession|number|no|nr|dob|birth[a-z]*"
)
# A heading has the kind of the first line that has one of its words.
_WORDS = {
    Kind.TECHNICAL: "reps?|(bio|tech)rep|replicates?|tech(nical)?|wells?|lanes?|flowcell|barcode"
    "|index|run|strandedness|files?|filename|path|fastq|bam|library|lib|layout|platform|instrument"
    "|center|centre|date|m?bytes|m?bases|spots?|hash|md|reads|size|norm|rin|accession|biosample"
    "|bioproject|sra|avglength|datastore|consent|version|ontology|contact",
    Kind.BLOCK: f"batch|block|litter|cage|plate|operator|technician|{_SUBJECTS}",
    Kind.TREATMENT: "treat[a-z]*|trt|drug|agent|compound|dose|stimul[a-z]*|infect[a-z]*|genotype"
    "|diet|stress|disease|conditions?",
    Kind.TISSUE: "tissues?|organ",
    Kind.TIME: "time|timepoints?|stage|days?|hours?|weeks?|minutes?|[hd]p[if]|visit|[zc]t",
    Kind.TRAIT: "sex|gender|age",
}
_VAGUE = {"experiment", "protocol"}  # technical in SRA's and GEO's sheets, but not in everyone's
_LABELS = ("group", "groups", "treatment", "tissue", "timepoint", "stage", "celltype")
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
    finding: Finding | None = None  # on a column that the user's own sheet calls the condition
    declared: bool = False  # a heading or a DESeqDataSet's design says so
    # The other terms of that design, by the setting that takes them:
    adjustments: dict[str, tuple[str, ...]] = field(default_factory=dict)


def kind_of(heading: str, cells: Sequence[str]) -> Kind:
    for kind, names in _WHOLE_NAMES.items():
        if re.fullmatch(names, plain(heading)):
            return kind
    words, levels = _words(heading), set(cells) - {""}
    named = next(
        (kind for kind, known in _WORDS.items() if any(re.fullmatch(known, x) for x in words)),
        Kind.OTHER,
    )
    if named != Kind.TREATMENT and _VAGUE.intersection(words):
        named = Kind.TECHNICAL
    if (
        named == Kind.TECHNICAL
        and len(levels) < len(cells)
        and any(map(_CONTROL.fullmatch, levels))
    ):
        return Kind.TREATMENT  # no lane is called mock
    if named not in (Kind.OTHER, Kind.TRAIT):
        return named
    if all(map(_TECHNICAL_CELL.fullmatch, levels)) or is_row_numbers(heading, cells):
        return Kind.TECHNICAL
    if looks_timed(cells):
        return Kind.TIME
    if named == Kind.TRAIT:
        return named
    return Kind.TREATMENT if any(map(_CONTROL.search, levels)) else Kind.OTHER


def names_subjects(heading: str) -> bool:
    return any(re.fullmatch(f"({_SUBJECTS}|mouse)(id)?", word) for word in _words(heading))


def names_specimens(heading: str) -> bool:
    return bool(re.fullmatch(f"({_SUBJECTS}|{_SPECIMENS}){_NUMBERED}", plain(heading)))


def names_replicates(heading: str) -> bool:
    """Unlike specimens' names, their numbers start again in each condition."""
    return bool(re.fullmatch(f"(bio(logical)?)?rep(licate)?s?{_NUMBERED}", plain(heading)))


def names_technical_replicates(heading: str) -> bool:
    return bool(re.fullmatch(f"tech(nical)?rep(licate)?s?{_NUMBERED}", plain(heading)))


def identifies(heading: str, cells: Sequence[str]) -> bool:
    """Whether it is a name or a number that someone or something was given."""
    *_, last, _ = ["", *_words(heading)]  # patient_age is no patient
    named = re.fullmatch(f"{_IDENTIFIERS}|{_SUBJECTS}|mouse", last)
    return bool(named) or is_row_numbers(heading, cells)


def control_among(cells: Sequence[str]) -> str | None:
    controls = list(filter(_CONTROL.fullmatch, dict.fromkeys(cells)))
    return controls[0] if len(controls) == 1 else None


def is_row_numbers(heading: str, cells: Sequence[str]) -> bool:
    """As R and pandas write them, and as they are called once they were read back."""
    unnamed = plain(heading) in ("", "x", "unnamed0") or heading == "...1"
    return unnamed and all(map(str.isdecimal, cells)) and len(set(cells)) == len(cells)


def decides(one: Cells, other: Cells) -> bool:
    """Whether samples that agree in one column always agree in the other."""
    return len(set(zip(one, other, strict=True))) == len(set(one))


def guess_condition(
    columns: Mapping[str, list[str]],
    times: Sequence[float],
    by_user: bool,
    design: Sequence[str] = (),
    only: bool = False,
) -> Guess:
    """With `times`, the column that tells samples of one time apart. `design` is DESeq2's.

    `only` says that the sheet has one column beside the samples. A gap in the user's own sheet is a
    slip to report, but a published one often has gaps.
    """
    if not by_user:
        columns = {x: c for x, c in columns.items() if "" not in c or kind_of(x, c) <= Kind.GROUP}
    if times:
        columns = _apart_from(times, columns)
    varied = {name: cells for name, cells in columns.items() if len(set(cells)) > 1}
    kinds = {name: kind_of(name, cells) for name, cells in columns.items()}
    if stated := _stated(varied, kinds, design):
        return replace(stated, declared=True)
    if only and varied and by_user and not times:
        return _only_column(*next(iter(varied.items())))
    ranked = sorted(columns, key=kinds.__getitem__)
    fitting: list[str] = []
    for name in ranked:
        cells = columns[name]
        same = any(decides(cells, columns[x]) and decides(columns[x], cells) for x in fitting)
        if kinds[name] < Kind.BLOCK and _groups(cells, kinds[name]) and not same:
            fitting.append(name)
    if not fitting or kinds[fitting[0]] == Kind.TRAIT:
        # Nothing groups the samples, unless by sex or age, so a column can only label them.
        label = list(filter(None, [find_heading(list(varied), _LABELS)]))
        return Guess(label, label + fitting if fitting else [])

    best, *rest = fitting
    if kinds[best] < Kind.OTHER:
        # A column called `group` often just combines the others.
        combined = kinds[best] == Kind.GROUP and all(
            decides(columns[best], columns[x]) for x in rest
        )
        candidates = fitting if rest and not combined else []
        return Guess([best], candidates, declared=kinds[best] == Kind.GROUP)
    tied = bool(rest) and kinds[rest[0]] == kinds[best]
    vague = [x for x in varied if _VAGUE.intersection(_words(x)) and _groups(varied[x], kinds[x])]
    if vague and not rest and not decides(columns[best], columns[vague[0]]):
        return Guess([best], [best, vague[0]])
    return Guess([] if tied else [best], fitting if rest else [])


def _stated(
    varied: Mapping[str, list[str]], kinds: Mapping[str, Kind], design: Sequence[str]
) -> Guess | None:
    terms = [[name for name in term.split(":") if name in varied] for term in design]
    names = list(dict.fromkeys(name for term in terms for name in term))
    if wanted := [x for x in names if kinds[x] < Kind.BLOCK and _groups(varied[x], kinds[x])]:
        # DESeq2 tests the last variable, and an interaction makes its variables one question.
        main = next((x for x in wanted if kinds[x] == Kind.CONDITION), wanted[-1])
        chosen = [x for x in wanted if any(main in term and x in term for term in terms)]
        rest = [name for name in names if name not in chosen]
        # To adjust for a time or a treatment, under any name, may take out what is looked for.
        factors = [x for x in rest if kinds[x] <= Kind.OTHER and _groups(varied[x], kinds[x])]
        if factors := [name for name in factors if not names_subjects(name)]:
            return Guess(chosen, [*chosen, *factors])
        measured = tuple(x for x in rest if not _groups(varied[x], Kind.OTHER))
        others = {"batch": tuple(x for x in rest if x not in measured), "covariates": measured}
        return Guess(chosen, adjustments={key: x for key, x in others.items() if x})
    if called := [name for name in varied if kinds[name] == Kind.CONDITION]:
        cells = varied[called[0]]
        better = [x for x in varied if kinds[x] < Kind.TRAIT and _groups(varied[x], kinds[x])]
        together = list(zip(*(varied[x] for x in better), strict=True))
        # It may only number the replicates, unless it has repeats or the experiment has none.
        if len(set(cells)) < len(cells) or time_in_names(cells) or len(set(together)) == len(cells):
            better = []
        better.sort(key=kinds.__getitem__)
        return Guess(called[:1], finding=_if_instead(called[0], better[0]) if better else None)
    # As ArrayExpress and Expression Atlas mark them.
    declared = [name for name in varied if re.match(r"factor ?value ?\[", name, re.I)]
    return Guess(declared) if declared else None


def _only_column(name: str, cells: list[str]) -> Guess:
    """It is there to group the samples, whatever it is called. If it cannot, it may label them."""
    kind = kind_of(name, cells)
    if kind == Kind.TECHNICAL and not _groups(cells, kind):
        return Guess()
    doubted = kind >= Kind.BLOCK and not _VAGUE.intersection(_words(name))
    return Guess([name], [name] * doubted, declared=kind == Kind.GROUP)


def _if_instead(taken: str, other: str) -> Finding:
    return Finding(
        "condition_guessed",
        f"{quoted(taken)} was taken as the condition. If it is {quoted(other)} that tells the "
        f"groups of replicates apart, set {setting('condition', other)}.",
    )


def varying_within(conditions: Sequence[str], columns: Mapping[str, list[str]]) -> list[str]:
    """The columns of time or treatment in which samples of one condition differ."""
    return [
        name
        for name, cells in columns.items()
        if not decides(conditions, cells)
        and (kind := kind_of(name, cells)) < Kind.OTHER
        and (len(set(cells)) < len(cells) or kind == Kind.TIME)  # not a second name for each sample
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


def _words(heading: str) -> list[str]:
    words = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold())
    return [*words, plain(heading)]
