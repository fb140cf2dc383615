"""What the report says of `preset: modules`, which finds and checks clusters in its own way."""

from collections.abc import Iterator

from compoclust.analysis.records import Outcome
from compoclust.analysis.summaries.cluster_profiles import ClusterProfile
from compoclust.methods.modules.chance import FDR
from compoclust.methods.modules.covariation import FEWEST_ROWS
from compoclust.methods.modules.grouping import ALIKE
from compoclust.methods.profiles.whitening import MOST_AXES
from compoclust.methods.validation.held_out import REPRODUCED
from compoclust.report.text.wording import fate


def reproducibility(outcome: Outcome, noun: str) -> str:
    return (
        "Modules were found in one half of the samples. Reproducibility is the share of their "
        f"{noun}' similarity that is left in the other half; below {REPRODUCED}, the card is grey."
    )


def trust(cluster: ClusterProfile, score: str, noun: str) -> str:
    if not cluster.weak:
        return f"Found in one half of the samples, it holds together in the other {score}."
    return (
        f"Found in one half of the samples, it comes apart in the other {score}. It may be noise, "
        "or show in only a few samples."
    )


def choice(outcome: Outcome) -> str:
    """In place of the figures on the choice of K."""
    return (
        f"{_merging(outcome)} For fewer and broader modules, repeat the command with "
        f"`--set selection={max(outcome.fit.k // 2, 1)}` (or any number). For more, raise `k_max`."
    )


def methods(outcome: Outcome, noun: str) -> Iterator[str]:
    s, covariation, k = outcome.settings, outcome.profiles.covariation, outcome.fit.k
    values = "values" if s.input_type == "values" else "log levels"
    weighted = (
        ", and samples were weighted by the inverse of the variance that the others did not predict"
    )
    yield (
        f"To find modules, the {noun}' {values} were centred and scaled to unit length"
        f"{weighted * s.sample_weights}."
    )
    if covariation and (count := covariation.factors):
        yield (
            f"{'One principal component' if count == 1 else f'{count} principal components'} that "
            f"lay on most {noun} ({covariation.factor_share:.0%} of the variance) "
            f"{'was' if count == 1 else 'were'} removed."
        )
    yield (
        f"The {noun} with closer neighbours than reshuffled {noun} have (false discovery rate "
        f"{FDR}) were clustered on up to {MOST_AXES} whitened principal components (seed {s.seed}, "
        f"effort {s.effort}). {_merging(outcome)} Each of the {noun} joined its nearest module if "
        f"their cosine was above {ALIKE} and their correlation beat that of reshuffled {noun} "
        f"(false discovery rate {FDR}). A module needed {FEWEST_ROWS} {noun}, and K was {k}."
    )
    yield fate(outcome, noun)
    if (p := outcome.signal_p_value) is not None:
        yield f"The table as a whole was tested against independently rotated {noun} (p = {p:.2g})."
    if k and outcome.evidence.obstacle:
        yield f"The modules were not checked, as {outcome.evidence.obstacle}."
    elif k:
        whole = ", with every subject kept whole" * bool(outcome.profiles.experiment.subjects)
        yield (
            f"As a check, the samples were split into random halves{whole}. Found in one half, "
            f"{outcome.reproduced} of the {k} modules kept at least {REPRODUCED:.0%} of their "
            f"{noun}' mean similarity in the other."
        )


def _merging(outcome: Outcome) -> str:
    s = outcome.settings
    until = (
        f"until {s.selection} were left"
        if outcome.choice.method == "fixed"
        else f"while their centres' cosine was above {ALIKE}"
    )
    return f"Up to {s.k_max} k-means clusters were merged by average linkage {until}."
