"""Tables that give each sample several measures, as in a1_count and a1_fpkm."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from compoclust.readers.tables.columns.headings import words_of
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
    headings: Mapping[int, str], whole: Sequence[bool], listed: Collection[str], input_type: str
) -> Families | None:
    """None unless the same samples come under two measures. `listed` are a sheet's names."""
    groups: dict[str, dict[int, str]] = {}
    for at, heading in headings.items():
        name, sample = measure_of(heading)
        groups.setdefault(name, {})[at] = sample

    def paired(one: str, other: str) -> bool:
        samples = [set(map(plain, groups[name].values())) for name in (one, other)]
        if len(samples[0] & samples[1]) < 2:
            return False
        affixes = {
            word
            for name in (one, other)
            for at, sample in groups[name].items()
            for word in set(words_of(headings[at])) - set(words_of(sample))
        }
        kinds = {all(whole[at] for at in groups[name]) for name in (one, other)}
        return bool(affixes - _ALSO_CONDITIONS) or len(kinds) > 1

    found = {x for x in groups for other in groups if other != x and paired(x, other)}
    named = {x for x in found if x and any(headings[at] in listed for at in groups[x])}
    measure = best_measure(named or found, input_type)
    if measure is None:
        return None
    others = [at for name in found - {measure, ""} for at in groups[name]]
    if measure:
        return Families(measure, groups[measure], sorted(others))
    return Families("", {at: x for at, x in headings.items() if at not in others}, sorted(others))
