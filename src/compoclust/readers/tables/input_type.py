"""What a table's numbers are: counts, abundances, proportions, logs, or logs of whole counts."""

import math
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from compoclust.errors import InputError
from compoclust.methods.arrays import Bools, Floats
from compoclust.readers.tables.columns.measures import suits
from compoclust.readers.tables.judgement import fractional_columns, some_rows
from compoclust.readers.tables.raw import RawTable

_MANY_ROWS, _GENOME = 100, 3000
_LOW_COUNT = 50  # rows under this are lost if they are taken for counts
_FEWEST_TELLING = 10  # different logs of whole counts; each would fit by chance one time in five
_FEWEST_AT_FLOOR = 5
_LOGARITHMS = {2.0: "log2", math.e: "ln", 10.0: "log10"}
_QUANTIFIERS = ("Salmon", "kallisto", "RSEM", "RSEM isoforms")


class Evidence(IntEnum):
    HARMLESS = 0  # taken for counts, they would give the same result
    DOUBTFUL = 1
    SETTLED = 2


@dataclass(frozen=True)
class Likely:
    input_type: str
    why: str = ""
    evidence: Evidence = Evidence.SETTLED


def likely_type(table: RawTable, values: Floats) -> Likely:
    some = some_rows(values)
    positive = some[some > 0]
    if values.min(initial=0) < 0:
        return Likely("values", "Some values are negative", Evidence.DOUBTFUL)
    if not len(positive):
        return Likely("counts")
    rows, columns = values.sum(axis=1), values.sum(axis=0)
    # Samples that sum to 1 may be the compositions, or only be normalised.
    for name, totals, evidence in (
        ("row", rows, Evidence.SETTLED),
        ("sample", columns, Evidence.DOUBTFUL),
    ):
        if any(np.allclose(totals[totals > 0], unit, rtol=0.02) for unit in (1, 100)):
            why = f"Each {name} sums to 1 or 100, so these look like proportions"
            return Likely("proportions", why, evidence)
    if values.max() <= 1 and np.allclose(rows[rows > 0], np.rint(rows.max()), rtol=0.02):
        why = f"Each row sums to {rows.max():.0f}, as do several sets of proportions side by side"
        return Likely("proportions", why)
    # Shallow libraries have few reads too, but the file says what they are.
    if table.tpm_scales or (table.quantifier in _QUANTIFIERS and not table.measure):
        return Likely("counts")
    # Logs of intensities go higher than those of counts, but have no long tail.
    narrow = (most := values.max()) < 3 * np.median(positive) or table.tool
    if (some != np.rint(some)).any() and most < (50 if narrow else 30):
        why = f"The values are fractional and at most {most:.3g}, so they look log-transformed"
        return Likely("values", why, Evidence.DOUBTFUL)
    if table.tool and table.measure == "intensity":
        return Likely("abundances", f"{table.tool} reports intensities")
    if suits(table.measure) == "abundances" and "counts" not in table.measure:
        return Likely("abundances", f"The columns are named as {table.measure}")
    return _by_scale(some, columns, len(values))


def _by_scale(some: Floats, totals: Floats, rows: int) -> Likely:
    """Estimated and normalised counts are fractional too."""
    positive = some[some > 0]
    fractional = fractional_columns(some).mean() > 0.5
    few_whole = (positive == np.rint(positive)).mean() < 0.2
    # Rounding moves a total a little. Sequencing moves it more, and rarefying not at all.
    rounded = 0 < np.ptp(totals) < 4 * math.sqrt(rows)
    if (fractional or rounded) and np.allclose(totals, 1e6, rtol=0.02):
        return Likely("abundances", "Each sample sums to a million, so these look like TPM or CPM")
    if fractional and (positive < 0.5).mean() > 0.1:
        why = "Many values are far below 1, so these look like FPKM or TPM"
        return Likely("abundances", why, Evidence.SETTLED if few_whole else Evidence.DOUBTFUL)
    if len(positive) >= 20 and np.quantile(positive, 0.01) > 1e4:
        return Likely("abundances", "Hardly a value lies between 0 and 10,000, as with intensities")
    if (
        few_whole
        and rows >= _GENOME
        and 0.8 * totals.max() < totals.min()
        and 3e5 < totals.max() < 1e6
    ):
        why = "Few values are whole and the samples sum to under a million, as in filtered TPM"
        return Likely("abundances", why, Evidence.DOUBTFUL)
    means = some.mean(axis=1)
    expressed = means[means > np.median(totals) / 1e6]
    if few_whole and 2 * (expressed <= _LOW_COUNT).sum() > len(expressed):
        why = f"Few values are whole and most are under {_LOW_COUNT}, as with FPKM or TPM"
        return Likely("abundances", why, Evidence.DOUBTFUL)
    if len(some) >= _MANY_ROWS and some.all() and (some != np.rint(some)).mean(axis=0).min() > 0.8:
        why = "No value is zero and few are whole, as with intensities"
        return Likely("abundances", why, Evidence.HARMLESS)
    return Likely("counts")


def settle_type(table: RawTable, values: Floats, likely: Likely, stated: str) -> str:
    """What is stated holds. Otherwise the numbers decide, or leave a doubt."""
    kind, why = likely.input_type, likely.why
    if stated == "auto":
        if kind == "counts" or likely.evidence == Evidence.HARMLESS:
            return "counts"
        if likely.evidence == Evidence.SETTLED:
            table.notes.append(f"{why}. They were read as `input_type: {kind}`.")
        else:
            other = "counts" if kind == "abundances" else "abundances"
            table.doubt(
                "other_input_type",
                f"{why}. Set `input_type: {kind}`, or `input_type: {other}` if they are {other}.",
            )
        return kind
    doubted = stated == "counts" and kind != "counts"
    if stated == "abundances" and kind == "values":
        # A small unit is no log: logs have no long tail.
        doubted = values.max() < 10 * np.median(values[values > 0])
    if doubted:
        wanted = "raw counts" if stated == "counts" else "values that are not logged"
        table.warn("other_input_type", f"{why}. Set `input_type: {kind}`, or give {wanted}.")
    return stated


def refuse_to_sum_logs(
    table: RawTable,
    stated: str,
    setting: str = "duplicates: sum",
    way_out: str = "Set `duplicates: mean`.",
) -> None:
    """A sum of logs is the log of a product, which no one means."""
    if stated == "values" and likely_type(table, np.nan_to_num(table.values)).input_type == stated:
        raise InputError(
            f"{table.source}: `{setting}` would add up values that look like logs or scores, and "
            f"those do not add up. {way_out}"
        )


def log_base_of_counts(values: Floats) -> float | None:
    """If the values are log(count + 1) of whole counts, as far as their decimals show."""
    logs = np.unique(some_rows(values))
    if not len(logs) or logs[0] < 0 or logs[-1] > 40 or (logs == np.rint(logs)).all():
        return None
    decimals = next((n for n in range(5) if np.allclose(logs.round(n), logs, 0, 2e-6)), 5)
    error = 0.51 * 10.0**-decimals
    for base in _LOGARITHMS:
        counts = np.rint(base**logs)
        telling = (counts > 1) & (10 * error * counts * math.log(base) < 1)
        fits = np.abs(np.log(counts) / math.log(base) - logs) <= error
        if fits.all() and telling.sum() >= _FEWEST_TELLING:
            return base
    return None


def undo_logs(table: RawTable, base: float) -> None:
    table.values = np.rint(base**table.values) - 1
    name = _LOGARITHMS[base]
    table.notes.append(f"The values are {name}(count + 1) of whole counts, and were read as those.")


def floors_of(table: RawTable, gaps: Bools | None) -> dict[str, float]:
    """Each sample's lowest value, where many rows share it as they share the log of a zero."""
    values = table.values if gaps is None else np.where(gaps, np.inf, table.values)
    lowest = values.min(axis=0)
    shared = ((values == lowest).sum(axis=0) >= _FEWEST_AT_FLOOR) & (lowest < np.inf)
    if 2 * shared.sum() < len(shared):
        return {}
    return {table.samples[at]: float(lowest[at]) for at in np.flatnonzero(shared)}
