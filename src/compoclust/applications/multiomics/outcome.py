"""The sheet's column to predict: numbers, or two classes."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from compoclust.applications.multiomics.settings import MultiomicsConfig
from compoclust.errors import InputError, listing, quoted
from compoclust.methods.arrays import Floats
from compoclust.readers.sheets.factors import Kind, kind_of
from compoclust.readers.sheets.sheet import Sheet
from compoclust.readers.text.numbers import NotANumber, NumberReader, is_missing, mostly_text

# What YAML reads as true and as false.
_WORDS = {True: ("true", "yes", "on"), False: ("false", "no", "off")}
# How the class that is not the case tends to be spelled.
_REFERENCE = re.compile(
    r"(control|ctrl|healthy|normal|neg|non|not|placebo|untreated|unaffected|wild).*"
    r"|false|no|n|off|hc|ctl|wt|benign|sham|-",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Outcome:
    name: str
    values: Floats  # NaN where missing; with classes, 0 or 1
    classes: list[str]  # the names of 0 and 1; empty if it is fitted as a number


def read_outcome(sheet: Sheet, subject: str | None, config: MultiomicsConfig) -> Outcome:
    name = config.multiomics.outcome or _find_outcome(sheet, subject)
    cells, positive = sheet.column(name, "multiomics.outcome"), config.multiomics.positive_class
    if cells is sheet.names:
        raise InputError(
            f"{sheet.source} has no column of sample names, apart from the outcome {quoted(name)}. "
            "Add a `sample` column, and give every table the same names: samples are never "
            "matched by their order."
        )
    if positive is None and not mostly_text(cells):
        return Outcome(name, _numbers(sheet, name, cells, config.read.decimal), [])
    classes = _classes(cells)
    if len(classes) != 2:
        counts = ", ".join(f"{quoted(x)} ({n})" for x, n in Counter(cells).most_common(8))
        raise InputError(
            f"{sheet.source}: the outcome {quoted(name)} must be numbers or two classes, but its "
            f"values are {counts}{' and more' * (len(set(cells)) > 8)}. Correct the spelling, keep "
            "two classes, or number them if they have an order."
        )
    if positive is None:
        classes.sort(key=lambda each: not _REFERENCE.fullmatch(each))
    else:
        words = _WORDS[positive] if isinstance(positive, bool) else (positive.lower(),)
        named = [x for x in classes if x == positive] or [x for x in classes if x.lower() in words]
        if not named:
            raise InputError(
                f"multiomics.positive_class is {quoted(positive)}, but the classes of "
                f"{quoted(name)} are {listing(classes)}. Name one of them."
            )
        classes.sort(key=lambda each: each == named[0])
    codes = [classes.index(cell) if cell in classes else np.nan for cell in cells]
    return Outcome(name, np.array(codes, dtype=np.float64), classes)


def _find_outcome(sheet: Sheet, subject: str | None) -> str:
    if heading := sheet.heading(["outcome"]):
        return heading
    others = {
        x: cells for x, cells in sheet.columns.items() if x not in (subject, sheet.sample_column)
    }
    usable = [name for name, cells in others.items() if not mostly_text(cells)]
    two_classes = [
        x for x, cells in others.items() if x not in usable and len(_classes(cells)) == 2
    ]
    eligible = usable + two_classes
    # Beside another column, a sex or a batch only describes the samples.
    likely = [x for x in eligible if x in usable or kind_of(x, others[x]) < Kind.TRAIT]
    if len(likely or eligible) == 1:
        return (likely or eligible)[0]
    raise InputError(
        f"Say which column of {sheet.source} to predict, with --outcome. Those with numbers or two "
        f"classes are {listing(eligible, 20)}."
    )


def _classes(cells: list[str]) -> list[str]:
    """Against a single other class, `none` and `-` are a class and not a gap."""
    classes = {cell for cell in cells if not is_missing(cell)}
    if len(classes) == 1:
        classes |= {cell for cell in cells if cell.lower() in ("none", "-")}
    return sorted(classes)


def _numbers(sheet: Sheet, name: str, cells: list[str], decimal: str | None) -> Floats:
    try:
        values = NumberReader(sheet.source, [(sheet.lines[0], cells)].copy, decimal).read(cells)
        if np.isinf(values).any():
            raise NotANumber(int(np.isinf(values).argmax()))
    except NotANumber as error:
        raise InputError(
            f"{sheet.source}, line {sheet.lines[error.position]}: the outcome {quoted(name)} is "
            f"{quoted(cells[error.position])}, not a number. Correct it, or remove the sample."
        ) from None
    return values
