"""Guess from samples' names alone which of them are replicates."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count, takewhile

from compoclust.readers.sheets.times import looks_timed

_GAP = " _.-"
# What archives and sequencers add: GSM123_ in front, _S7_L001_R1_001 behind.
_ACCESSION = re.compile(r"^(GSM|[SED]RR)\d+[ _.-]+")
_SEQUENCER = re.compile(r"_S\d+(_L00\d.*)?$")
_REPLICATE = re.compile(
    r"(?:(?<![a-z])(?:bio(?:logical)?[ _.-]?)?(?:replicate|rep|br)[ _.#-]?|rep)\d+(?![a-z\d])",
    re.IGNORECASE,
)
# R1 is also a stage of soybean, or a line: in R1_2, it is the last number that counts.
_SHORT = re.compile(r"(?<![a-z\d])r\d+(?![a-z\d])(?![ _.-][1-9]$)", re.IGNORECASE)
_ENDINGS = (r"[ _.#-]*\(?(\d+)\)?$", r"(?:[ _.-]+|(?<=\d))([A-Fa-f])$", r"^(\d+)[ _.-]+")
# A number after one of these is a time or an accession.
_UNITS = "days?|weeks?|wks?|hours?|hrs?|min(?:ute)?s?|months?|[hdw]p[ifa]|dap|zt|time|dose"
_NOT_COUNTED = re.compile(
    rf"(?:(?:^|[ _.-])(?:{_UNITS}|[SED]RR|GSM)|(?<!\d[ _.-])\b(?:{_UNITS})[ _.-]"
    rf"|(?<!\d)_(?:{_UNITS})[ _.-]|[ _.-][dt][ _.-]?)\d+$",
    re.IGNORECASE,
)
_WORD = re.compile(rf"(?:(?<!\d[ _.-])(?:{_UNITS})[ _.-](?=\d))?(?:\d\.\d|[^ _.,-])+", re.I)
_SUBJECT = re.compile(r"(?<![a-z])(donor|patient|pt|subj(ect)?)[ _.-]?\d+(?![a-z\d])", re.I)
_DECIMAL = re.compile(r"(?<![^ _.-])(\d+)[_p,](\d+ ?[a-zA-Zµ]+)(?![^ _.-])")


def replicate_groups(names: Sequence[str]) -> list[str]:
    """Each name without its replicate's mark, or nothing if the names show no groups."""
    for groups in _stems([_ACCESSION.sub("", name) for name in names]):
        sizes = Counter(groups)
        repeated = sum(size for size in sizes.values() if size > 1)
        if len(sizes) > 1 and "" not in sizes and 2 * repeated > len(names):
            return groups
    return []


def subjects_in_names(names: Sequence[str]) -> tuple[list[str], list[str]]:
    """Each name's word such as donor3, and the rest of it, if subjects have several samples."""
    matches = [match for name in names if (match := _SUBJECT.search(name))]
    subjects = [match[0] for match in matches]
    if len(matches) < len(names) or not 1 < len(set(subjects)) < len(names):
        return [], list(names)
    rest = [(x.string[: x.start()].rstrip(_GAP) + x.string[x.end() :]).strip(_GAP) for x in matches]
    return (subjects, rest) if all(rest) else ([], list(names))


def with_decimals(names: Sequence[str]) -> list[str]:
    """0_5h as 0.5h, where the other names show that it is no replicate 0 at 5h."""
    matches = [_DECIMAL.search(name) for name in names]
    if all(matches) and not any(x[1] == "0" or "p" in x[0][: len(x[1]) + 1] for x in matches if x):
        return list(names)
    joined = [_DECIMAL.sub(r"\1.\2", name) for name in names]
    return joined if time_in_names(joined) else list(names)


def time_in_names(names: Sequence[str]) -> list[str]:
    """The word of each name that is a time or a dose, such as 6h, if all have one."""
    words = [_WORD.findall(name) for name in names]
    for place in range(1, min(map(len, words)) + 1):
        for at in (-place, place - 1):
            times = [each[at] for each in words]
            if looks_timed(times):
                return times
    return []


def _stems(names: list[str]) -> Iterator[list[str]]:
    yield _without_copy_numbers(names)
    if all(counted := [_REPLICATE.search(name) or _SHORT.search(name) for name in names]):
        sides = [(m.string[: m.start()], m.string[m.end() :]) for m in counted if m]
        yield [
            (before.rstrip(_GAP + ",(") + after.lstrip(")")).strip(_GAP) for before, after in sides
        ]
        yield [before.strip(_GAP) for before, _ in sides]  # a barcode may follow
    for each in ([_SEQUENCER.sub("", name) for name in names], names):
        yield each
        for ending in _ENDINGS:
            matches = [re.search(ending, name) for name in each]
            marks = [match[1] for match in matches if match]
            stems = [re.sub(ending, "", name).strip(_GAP) for name in each]
            if len(marks) == len(each) and not _measure_something(marks, each):
                yield stems


def _without_copy_numbers(names: list[str]) -> list[str]:
    """R and pandas make the headings a, a, a into a, a.1, a.2."""
    known, stems = set(names), dict[str, str]()
    for name in sorted(names, key=len):
        copies = takewhile(known.__contains__, (f"{name}.{n}" for n in count(1)))
        stems |= dict.fromkeys(copies, name)
    return [stems.get(name, name) for name in names]


def _measure_something(marks: list[str], names: list[str]) -> bool:
    """Replicates count from 1, or are all numbered apart. Times and doses recur, with gaps."""
    if all(map(_NOT_COUNTED.search, names)):
        return True
    if not all(map(str.isdecimal, marks)):
        return False
    numbers = set(map(int, marks))
    if numbers == set(range(2, len(numbers) + 2)):  # the first may have failed
        return False
    return len(numbers) < len(marks) and (
        0 in numbers or 1 not in numbers or max(numbers) > 2 * len(numbers)
    )
