"""Tables that give each sample several measures, as in a1_count and a1_fpkm."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from itertools import combinations

from compoclust.readers.tables.columns.headings import words_of
from compoclust.readers.tables.columns.likeness import Head, Like
from compoclust.readers.text.grid import plain

_GAP = r"[\W_]*"
# Each measure's spellings, and the input type that it suits. The most wanted come first.
_MEASURES = {
    "counts": (
        r"(raw|read|total|expected|est|fragment)? counts?|(num|total gene)? reads|unstranded|raw",
        "counts",
    ),
    "TPM": (r"tpm( unstranded)?", "abundances"),
    "LFQ intensity": (r"(max)? lfq( intensity)?", "abundances"),
    "corrected reporter intensity": (r"reporter intensity corrected", "abundances"),
    "reporter intensity": (r"reporter intensity", "abundances"),
    "FPKM": (r"[fr]pkm( unstranded)?", "abundances"),
    "CPM": (r"[cr]pm", "abundances"),
    "intensity": (r"intensity", "abundances"),
    "iBAQ": (r"ibaq", "abundances"),
    "normalised counts": (r"norm(ali[sz]ed)?( (read)? counts?)?", "abundances"),
    "logs": (r"log 2? ([cr]pm|tpm|[fr]pkm)|vst|rlog", "values"),
    "other measures": (
        r"(fpkm)? conf (lo|hi)|cov(erage)?|(razor)? (unique)? peptides|reporter intensity count"
        r"|(ms ms|spectral) count|fpkm uq( unstranded)?|stranded (first|second)",
        "",
    ),
}
_BARE = {name: re.compile(text.replace(" ", _GAP), re.I) for name, (text, _) in _MEASURES.items()}
_AFFIXES = {
    name: re.compile(
        rf"(?:{x.pattern})[\W_]+(?P<after>[^()]+(?=\)$)|.+)\)?|(?P<before>.+?)[\W_]+(?:{x.pattern})\)?",
        re.I,
    )
    for name, x in _BARE.items()
}
_ALSO_CONDITIONS = {"norm", "raw", "cov", "vst"}  # normal tissue, raw milk, a virus


@dataclass(frozen=True)
class Families:
    measure: str  # that of the chosen columns; empty if their names give none
    samples: dict[int, str]  # those columns, and the sample that each is of
    others: list[int]  # the columns of other measures
    kept: list[int] = field(default_factory=list)  # named like a measure, but are samples


def bare_measure(heading: str) -> str | None:
    """The measure, if the heading is nothing more."""
    return next((x for x, bare in _BARE.items() if bare.fullmatch(heading)), None)


def measure_of(heading: str) -> tuple[str, str]:
    """The measure and the sample that a heading names."""
    splits = [
        (name, match["after"] or match["before"])
        for name, affix in _AFFIXES.items()
        if (match := affix.fullmatch(heading)) and not bare_measure(heading)
    ]
    return min(splits, key=lambda split: len(split[1]), default=("", heading))


def suits(measure: str) -> str:
    """The input type for a measure, or "" if it is none to cluster."""
    return _MEASURES[measure][1] if measure else ""


def best_measure(measures: Collection[str], input_type: str) -> str | None:
    """A column that names no measure is likeliest to hold counts."""
    order = [*(name for name in _MEASURES if suits(name))]
    order.insert(1, "")
    if input_type != "counts":
        order.sort(key=lambda name: (suits(name) != input_type, suits(name) != "abundances"))
    return next((name for name in order if name in measures), None)


def find_families(
    headings: Mapping[int, str], head: Head, listed: Collection[str], input_type: str
) -> Families:
    """With no `others`, unless the same samples come under two measures."""
    groups: dict[str, dict[str, int]] = {}  # each measure's column of each sample
    names: dict[str, dict[int, str]] = {}
    for at, heading in headings.items():
        name, sample = measure_of(heading)
        groups.setdefault(name, {})[plain(sample)] = at
        names.setdefault(name, {})[at] = sample
    measures, kept = set(), []
    for pair in combinations(sorted(groups), 2):
        shared = [sample for sample in groups[pair[0]] if sample in groups[pair[1]]]
        if len(shared) < 2:
            continue
        one, other = ([groups[name][sample] for sample in shared] for name in pair)
        affixes = {
            word
            for name in pair
            for at, sample in names[name].items()
            for word in set(words_of(headings[at])) - set(words_of(sample))
        }
        vague = affixes <= _ALSO_CONDITIONS
        if (pair[0] and not vague) or not _other_samples(one, other, head, vague):
            measures |= set(pair)
        elif not vague:
            kept += other
    named = {x for x in measures if x and any(headings[at] in listed for at in names[x])}
    measure = best_measure(named or measures, input_type)
    if measure is None:
        return Families("", dict(headings), [], kept)
    others = [at for name in measures - {measure, ""} for at in names[name]]
    partners = {sample for name in measures - {""} for sample in groups[name]}
    paired = [at for sample, at in groups.get("", {}).items() if sample in partners]
    if measure:
        return Families(measure, names[measure], sorted(others + paired))
    # Degust's fold changes are named as the groups are, and have no second measure.
    rest = [at for at in headings if at not in others]
    rest = [at for at in rest if at in paired or head.like(at, paired) != Like.NO]
    return Families("", {at: headings[at] for at in rest}, sorted(others))


def _other_samples(one: list[int], other: list[int], head: Head, vague: bool) -> bool:
    """Whether RPM_a and RPM_b are further samples beside a and b, and no measure of them."""
    whole = {bool(head.whole[columns].all()) for columns in (one, other)}
    if len(whole) > 1 or (not vague and head.like(other[0], one) == Like.NO):
        return False
    likely, echo = vague or True in whole, head.echo(one, other)  # rates are seldom whole
    return likely if echo is None else echo < (0.95 if likely else 0.5)
