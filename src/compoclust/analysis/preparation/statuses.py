"""Why a row is in no cluster. A new reason is added here alone."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from compoclust.config.settings import ProfileSettings
from compoclust.findings import Finding
from compoclust.methods.arrays import Bools, Floats
from compoclust.readers.tables.table import Table

CLUSTERED, UNCHANGED, TRIMMED, UNASSIGNED = "clustered", "unchanged", "trimmed", "unassigned"
NOT_IN_ALL = "not_in_all_datasets"


@dataclass(frozen=True)
class Reason:
    """In the texts, {s} is the analysis's settings."""

    label: str  # of one row
    fate: str  # after "12 ..."
    cause: str  # before "... removed 12"
    # Of the table, its rows' normalised means and the settings. A later stage may decide more.
    applies: Callable[[Table, Floats, ProfileSettings], Bools] | None = None
    joint_fate: str = ""  # over several data sets, if each has its own threshold

    def told(self, settings: ProfileSettings) -> str:
        return (self.joint_fate if settings.datasets else "") or self.fate.format(s=settings)


REASONS = {  # the first that applies is given
    "missing_values": Reason(
        "dropped: missing values",
        "had missing values",
        "missing values",
        lambda table, means, s: table.incomplete,
    ),
    "not_in_subset": Reason(
        "not in the subset",
        "were not in the subset",
        "subset",
        lambda table, means, s: ~table.chosen,
    ),
    "below_min_mean": Reason(
        "dropped: mean too low",
        "had a normalised mean of {s.min_mean} or less",
        "min_mean ({s.min_mean})",
        lambda table, means, s: means <= (-np.inf if s.min_mean is None else s.min_mean),
        "had too low a mean in every data set",
    ),
    "all_zero": Reason(
        "dropped: all zero",
        "were zero throughout",
        "being all zero",
        lambda table, means, s: (means == 0) & (s.input_type != "values" and not s.pseudocount),
    ),
    UNCHANGED: Reason(
        "changes too little",
        "changed too little or too noisily",
        "not changing",
        lambda table, means, s: (
            table.constant & bool(s.changing or s.min_fold or not s.uses_conditions)
        ),
    ),
    UNASSIGNED: Reason("follows no module", "followed no module", "following no module"),
    NOT_IN_ALL: Reason("not in every data set", "were not in every data set", "joining the sets"),
    TRIMMED: Reason("trimmed as an outlier", "were trimmed as outliers", "trim"),
}


def first_statuses(table: Table, means: Floats, settings: ProfileSettings) -> np.ndarray:
    """Each row's status, as far as the row alone decides it."""
    tests = {key: r.applies(table, means, settings) for key, r in REASONS.items() if r.applies}
    return np.select(list(tests.values()), list(tests), CLUSTERED).astype(object)


def tally(statuses: Sequence[str]) -> list[tuple[Reason, int]]:
    counts = Counter(statuses)
    return [(reason, counts[key]) for key, reason in REASONS.items() if counts[key]]


def subset_findings(statuses: np.ndarray, table: Table, settings: ProfileSettings) -> list[Finding]:
    """`statuses` are those of the user's list."""
    kept = int((statuses == CLUSTERED).sum())
    if table.chosen.all() or kept > 0.8 * len(statuses):
        return []
    fates = (f"{n:,} {reason.told(settings)}" for reason, n in tally(statuses.tolist()))
    causes = {"below_min_mean": ["min_mean"], UNCHANGED: ["changing", "min_fold"]}
    filters = [x for key in causes if key in statuses for x in causes[key] if getattr(settings, x)]
    advice = f" To keep them, set {' and '.join(filters)} to null." * bool(filters)
    text = (
        f"The filters keep {kept:,} of the {len(statuses):,} rows of `subset`: "
        f"{'; '.join(fates)}.{advice}"
    )
    return [Finding("subset_filtered", text)]
