"""Words that several parts of the report use."""

from compoclust.analysis.checks.verdict import filter_counts
from compoclust.analysis.preparation.statuses import TRIMMED, tally
from compoclust.analysis.records import Outcome
from compoclust.readers.tables.table import Table


def fate(outcome: Outcome, noun: str) -> str:
    """How many rows were clustered, and why the others were not."""
    trimmed = int((outcome.fit.labels < 0).sum())
    clustered = len(outcome.fit.labels) - trimmed
    dropped = [
        f"{count:,} {reason.told(outcome.settings)}"
        for reason, count in tally([*outcome.profiles.status, *[TRIMMED] * trimmed])
    ]
    if not dropped:
        return f"All {clustered:,} {noun} were clustered."
    if not clustered:
        return f"Of the {noun}, {'; '.join(dropped)}."
    start = f"{counted(clustered, noun)} {'was' if clustered == 1 else 'were'} clustered."
    return f"{start} Of the others, {'; '.join(dropped)}. {filter_counts(outcome, noun)}".rstrip()


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun if count != 1 else noun.removesuffix('s')}"


def adjusted(table: Table, outcome: Outcome) -> str:
    """A clause to end a caption's sentence with, if the levels were adjusted."""
    columns = " and ".join(removed_columns(table, outcome))
    return columns and f", with the effects of {columns} removed"


def removed_columns(table: Table, outcome: Outcome) -> list[str]:
    """Modules keep the subjects' differences."""
    return [
        dataset.label(name)
        for dataset in table.datasets
        for name in dataset.table.experiment.adjusted_for
        if outcome.settings.uses_conditions or name != dataset.table.experiment.subject_column
    ]


def factor_names(table: Table) -> set[str]:
    return {x.label(name) for x in table.datasets for name in x.table.experiment.factors}
