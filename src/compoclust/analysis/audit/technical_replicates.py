"""Technical replicates that the sheet hints at, but does not settle."""

from dataclasses import replace

from compoclust.analysis.audit.unused_columns import undoes_test
from compoclust.analysis.design.model import design_of
from compoclust.analysis.preparation.differential import can_test
from compoclust.analysis.preparation.expression import Expression
from compoclust.errors import quoted
from compoclust.findings import Finding, Fix
from compoclust.methods.arrays import Ints
from compoclust.methods.statistics.hidden_factors import explained_residuals, residual_similarity
from compoclust.methods.statistics.linear_model import indicators
from compoclust.readers.sheets.design import joined
from compoclust.readers.sheets.experiment import Experiment
from compoclust.readers.sheets.factors import Kind, decides, kind_of, names_technical_replicates

_CLEAR, _MUCH = 0.01, 0.25  # a p-value, and a share of the residuals beyond chance
_FEWEST_ROWS = 50


def judge_replicates(weighted: Expression, rows: Ints) -> list[Finding]:
    experiment = weighted.experiment
    if experiment.specimens or not can_test(experiment, weighted.settings.question):
        return []
    if unsettled := unsettled_replicates(experiment):
        return unsettled
    columns = {
        name: cells
        for name, cells in experiment.unused.items()
        if kind_of(name, cells) in (Kind.OTHER, Kind.TECHNICAL)
    }
    for name, cells in (columns | ({} if experiment.subjects else experiment.batches)).items():
        if not decides(experiment.conditions, cells) and _shares_noise(weighted, cells, rows):
            text = (
                f"Samples of one condition that share a value of {quoted(name)} resemble each "
                "other, so they are not the independent replicates that they were taken for."
            )
            fix = Fix("To take their mean,", "subject", name)
            return [Finding("technical_replicates", text, fix, blocks_verdict=True)]
    return []


def unsettled_replicates(experiment: Experiment) -> list[Finding]:
    """A doubt if the sheet numbers them, but their specimens are not known."""
    return [
        Finding(
            "technical_replicates",
            f"Column {quoted(name)} numbers technical replicates, which are no evidence. Name "
            "each one's specimen in a column of the sheet, and set `subject` to it.",
            blocks_verdict=True,
        )
        for name, cells in experiment.unused.items()
        if names_technical_replicates(name)
        and len(set(cells)) > 1
        and not (experiment.subjects or experiment.specimens)
    ][:1]


def _shares_noise(weighted: Expression, cells: list[str], rows: Ints) -> bool:
    """Within each condition, beyond what the column would explain as a batch."""
    experiment, samples = weighted.experiment, weighted.sample_order
    specimens = joined([experiment.conditions, cells])
    if len(rows) < _FEWEST_ROWS or len(set(specimens)) == len(specimens):
        return False
    richer = replace(experiment, specimens=specimens)
    part = replace(richer, batches=experiment.batches | {"": cells}).part(samples)
    design = design_of(part)
    similarity = residual_similarity(design.fit(*weighted.measured(rows, samples)).residuals)
    p, share = explained_residuals(similarity, design, indicators(part.specimens))
    return p < _CLEAR and share >= _MUCH and undoes_test(weighted, richer, rows)
