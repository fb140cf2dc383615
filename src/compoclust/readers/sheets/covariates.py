"""A sample sheet's columns of measurements, such as RIN or age."""

import math
import re
from collections.abc import Sequence

from compoclust.errors import InputError, quoted
from compoclust.findings import Finding
from compoclust.readers.sheets.experiment import Columns
from compoclust.readers.text.numbers import is_missing

_FEW_BATCHES = 8
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?")


def as_numbers(cells: Sequence[str]) -> list[float] | None:
    """None unless every cell is a finite number."""
    numbers = _numbers(cells)
    return numbers if all(map(math.isfinite, numbers)) else None


def is_measurement(cells: Sequence[str]) -> bool:
    """Numbers that look measured, unlike those that count off batches or subjects."""
    numbers = as_numbers(cells) or []
    distinct = len(set(numbers))
    fractional = not all(number.is_integer() for number in numbers)
    return distinct > 2 and (fractional or distinct > max(_FEW_BATCHES, len(cells) / 2))


def read_covariate(heading: str, cells: list[str], source: str) -> list[float] | list[str]:
    """One stray word must not turn a column of numbers into a factor."""
    if numbers := as_numbers(cells):
        return numbers
    words = [
        x for x, number in zip(cells, _numbers(cells), strict=True) if not math.isfinite(number)
    ]
    gaps = [word for word in words if is_missing(word) and word.lower() != "none"]
    if gaps or 2 * len(words) < len(cells):
        raise InputError(
            f"{source}: `covariates` names column {quoted(heading)}, in which "
            f"{quoted((gaps or words)[0])} is {'a missing value' if gaps else 'not a number'}. "
            "Correct it, or leave that sample out of the sheet."
        )
    return cells


def measured_batches(batches: Columns) -> list[Finding]:
    return [
        Finding(
            "measured_batch",
            f"`batch` takes each of the {len(set(cells))} values of {quoted(name)} for a batch of "
            "its own, which leaves little to test with. If it is a measurement, name it with "
            "`covariates`.",
        )
        for name, cells in batches.items()
        if is_measurement(cells)
    ]


def _numbers(cells: Sequence[str]) -> list[float]:
    """A comma is the decimal mark, unless all commas stand between groups of three digits."""
    comma = "" if all(_THOUSANDS.fullmatch(cell) for cell in cells if "," in cell) else "."

    def number(cell: str) -> float:
        try:
            return math.nan if "_" in cell else float(cell.replace(",", comma).replace("−", "-"))
        except ValueError:
            return math.nan

    return [number(cell) for cell in cells]
