"""Say which analysis to use, and how to run it by itself. See docs/evidence.md."""

import json
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from compoclust.analysis.records import Outcome, Recommendation
from compoclust.config.settings import AnalysisSettings


@dataclass(frozen=True)
class Merit:
    name: str
    verdict: str
    k: int
    reproduced: int
    information: float  # the entropy of the clusters' sizes, each as far as it is reproduced

    @classmethod
    def of(cls, outcome: Outcome, verdict: str) -> "Merit":
        shares = outcome.fit.sizes() / max(len(outcome.fit.labels), 1)
        scores = np.nan_to_num(outcome.evidence.reproducibility).clip(min=0)
        information = -(scores * shares * np.log(np.where(shares > 0, shares, 1))).sum()
        reproduced = outcome.reproduced or 0
        return cls(outcome.name, verdict, outcome.fit.k, reproduced, round(float(information), 9))


def recommend(merits: Sequence[Merit], noun: str) -> Recommendation:
    """Among several that are equal, the first."""
    supported = [each for each in merits if each.verdict == "supported"]
    partly = [each for each in merits if each.verdict == "mixed" and 2 * each.reproduced >= each.k]
    if not (rivals := supported or partly):
        reason = (
            "none could be checked against noise"
            if all(each.verdict == "unchecked" for each in merits)
            else "the evidence supports none"
        )
        return Recommendation(None, f"No analysis is recommended, as {reason}." * (len(merits) > 1))
    best = max(rivals, key=lambda each: each.information * each.reproduced / each.k)
    kind = "supported" if supported else "partly supported"
    reason = (
        f"Of the {len(rivals):,} that are {kind}, it sorts the {noun} most finely and reliably"
        if len(rivals) > 1
        else f"It is the only one that is {kind}"
    )
    held = f"{best.reproduced} of its {best.k} clusters are reproduced" * (best.k > 1)
    text = f"Recommended: {best.name}. {reason}{held and f', and {held}'}."
    return Recommendation(best.name, text * (len(merits) > 1))


def flags_for_alone(settings: AnalysisSettings, study: Mapping[str, Sequence[Any]], k: int) -> str:
    """Those that run only this analysis, with this K."""
    own = {"transforms": settings.transform, "selection": k}
    assignments = [f"{'study.' * (key in study)}{key}={value}" for key, value in own.items()]
    for key in sorted(study.keys() - own.keys()):
        values, used = [json.dumps(x) for x in study[key]], json.dumps(getattr(settings, key))
        # A setting that has no effect on this analysis was blanked, and any of its values will do.
        assignments.append(f"study.{key}=[{used if used in values else values[0]}]")
    return " ".join(f"--set {shlex.quote(each)}" for each in assignments)
