"""A paragraph that says what was done, to paste into a paper."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from compoclust.analysis.design.time_models import time_ranks
from compoclust.analysis.preparation.differential import FittedTest
from compoclust.analysis.records import Enriched, Outcome
from compoclust.config.settings import Sections
from compoclust.readers.tables.table import Table
from compoclust.report.text import datasets
from compoclust.report.text.by_method import wording_of
from compoclust.report.text.wording import factor_names, removed_columns

_NORMALIZATIONS = {
    "tmm": "normalised by the trimmed mean of M-values (Robinson and Oshlack 2010)",
    "deseq": "normalised by the median of ratios (Anders and Huber 2010)",
    "upper_quartile": "normalised by each sample's upper quartile",
    "median": "normalised by each sample's median ratio to the rows' means",
    "total": "normalised by each sample's total",
    "given": "divided by size factors computed beforehand",
    "none": "not normalised",
}
_OFFSETS = {
    "median": "normalised by subtracting each sample's median difference from the rows' means",
    "given": "normalised by subtracting the log2 of size factors computed beforehand",
}
_REFERENCES = {
    "Alexa et al. 2006": "Bioinformatics 22(13):1600",
    "Anders and Huber 2010": "Genome Biology 11:R106",
    "Baudry et al. 2012": "Statistics and Computing 22(2):455",
    "Benjamini and Hochberg 1995": "Journal of the Royal Statistical Society B 57(1):289",
    "Biernacki et al. 2000": (
        "IEEE Transactions on Pattern Analysis and Machine Intelligence 22(7):719"
    ),
    "Celeux and Govaert 1995": "Pattern Recognition 28(5):781",
    "Godichon-Baggioni et al. 2019": "Journal of Applied Statistics 46(1):47",
    "Hennig 2007": "Computational Statistics & Data Analysis 52(1):258",
    "Langsrud 2005": "Statistics and Computing 15(1):53",
    "Rau et al. 2015": "Bioinformatics 31(9):1420",
    "Ritchie et al. 2006": "BMC Bioinformatics 7:261",
    "Robinson and Oshlack 2010": "Genome Biology 11:R25",
    "Smyth 2004": "Statistical Applications in Genetics and Molecular Biology 3:3",
    "Tibshirani et al. 2001": "Journal of the Royal Statistical Society B 63(2):411",
    "Tsagris et al. 2025": "Simplicial clustering using the α-transformation (arXiv:2509.05945)",
}


def methods(
    table: Table,
    outcome: Outcome,
    enriched: Enriched | None,
    config: Sections,
    noun: str,
    versions: dict[str, str],
) -> list[str]:
    """A paragraph, and its references."""
    parts = [
        f"Data for {len(table.ids):,} {noun} in {len(table.samples)} samples were analysed with "
        f"compoclust {versions['compoclust']} (Snakemake {versions['snakemake']}, NumPy "
        f"{versions['numpy']}, Python {versions['python']}).",
        *_preparation(table, outcome, noun),
    ]
    parts += wording_of(outcome).methods(outcome, noun)
    parts += filter(None, [datasets.preservation(outcome, noun)])
    parts += _traits(table, outcome, noun)
    if outcome.fit.k and enriched:
        universe = f"the annotated, clustered {noun}"
        if outcome.profiles.changes:
            universe = (
                f"all annotated {noun} that were tested for change, whether or not they changed"
            )
        elif outcome.decision.assigned is not None:
            universe = f"all annotated {noun} that passed the filters, in a module or not"
        source = " (Alexa et al. 2006)" * (enriched.algorithm != "classic")
        parts.append(
            f"Enrichment was tested against {universe}, by Fisher's exact test with the "
            f"{enriched.algorithm} algorithm{source}, for terms with at least "
            f"{config.enrichment.min_size} {noun}; q-values are adjustments of the classic "
            "p-values (Benjamini and Hochberg 1995)."
        )
    text = " ".join(parts)
    return [
        text,
        " ".join(f"{key}, {source}." for key, source in _REFERENCES.items() if key in text),
    ]


def _preparation(table: Table, outcome: Outcome, noun: str) -> Iterator[str]:
    if table.joined:
        alike = defaultdict[str, list[str]](list)  # sets that were prepared in the same way
        for dataset, alone in datasets.each_set(table, outcome):
            if dataset.held_out:  # its test picks no row
                alone = replace(alone, profiles=replace(alone.profiles, changes=None))
            size = f"{len(dataset.table.ids):,} {noun} in {len(dataset.table.samples)} samples"
            text = " ".join(_preparation(dataset.table, alone, noun))
            alike[text].append(f"{dataset.name} ({size})")
        for text, names in alike.items():
            how = f"as follows. {text}" if text else "as given."
            yield f"The data of {' and '.join(names)} were {'prepared' if text else 'used'} {how}"
        yield datasets.joining(outcome, noun)
        return
    s, profiles, experiment = outcome.settings, outcome.profiles, outcome.profiles.experiment
    added = f" + {s.pseudocount:g}" if s.pseudocount else ""
    scale = "the values" if s.input_type == "values" else f"log2(normalised value{added})"
    if table.scaling.log_base:
        yield "The table held logs of whole counts, which were turned back into the counts."
    if table.applied.get("length_scaled"):
        yield "Counts were corrected for transcript length, as by tximport's lengthScaledTPM."
    if s.input_type in ("counts", "abundances"):
        yield f"{s.input_type.capitalize()} were {_NORMALIZATIONS[s.normalization]}."
    elif s.input_type == "values" and (profiles.size_factors != 1).any():
        yield f"Values were {_OFFSETS[s.normalization]}."
    if profiles.refined_factors:
        yield f"Size factors were then corrected by the quarter of the {noun} that varied least."
    if table.gaps is not None:
        rest = (
            "with a low value" if profiles.dropout else "from neighbouring times or the row's mean"
        )
        yield (
            f"Missing values ({table.gaps[~table.incomplete].mean():.1%} of the cells) were "
            f"filled in from replicates, or else {rest}; tests used the observed values only."
        )
    if experiment.windows:
        windows = time_ranks(experiment).max() + 1
        yield f"Samples were grouped in {windows} windows of neighbouring times."
    if experiment.specimens:
        yield "Technical replicates were averaged for the tests."
    if experiment.weights:
        yield (
            "Each sample was weighted by its estimated precision (Ritchie et al. 2006), shrunk "
            "towards equal weights as far as the noise was correlated."
        )
    if removed := removed_columns(table, outcome):
        beside = " beside the conditions" * s.uses_conditions
        yield (
            f"Effects of {' and '.join(removed)} were fitted{beside} "
            f"by least squares on {scale}, and subtracted."
        )
    rules = []
    if profiles.changes and profiles.changes.test:
        rules.append(_test(outcome, profiles.changes.test, scale, noun))
    if profiles.changes and s.min_fold:
        logged = ", taking the values to be log2" * (s.input_type == "values")
        means = "fitted curves" if experiment.curves else "condition means"
        size = f"{means} that spanned" if s.test == "any" else "such an effect of"
        rules.append(f"had {size} more than {s.min_fold:g}-fold{logged}")
    if rules:
        yield f"{noun.capitalize()} were kept if they {', and '.join(rules)}."


def _traits(table: Table, outcome: Outcome, noun: str) -> Iterator[str]:
    """Outside modules, only if the sheet has any beyond the conditions."""
    experiment, traits = outcome.profiles.experiment, outcome.traits
    known = factor_names(table) if outcome.settings.uses_conditions else set()
    if all(trait.name in known for trait in traits.traits):
        return
    yield f"A cluster's score in a sample was the mean of its {noun}' standardised levels."
    if any(np.isfinite(trait.p_value).any() for trait in traits.traits):
        held = " and ".join(traits.adjusted_for)
        subjects = bool(experiment.subjects or experiment.specimens) * (
            ", within subjects (whose own slopes had to agree) and between them, joined by "
            "Simes's rule"
        )
        yield (
            f"Scores were related to the samples' traits by F-tests of linear models"
            f"{held and f' that included {held}'}{subjects}, on ranks where a lone sample lay over "
            "three standard deviations out, with q-values over all clusters and traits (Benjamini "
            "and Hochberg 1995)."
        )


def _test(outcome: Outcome, test: FittedTest, scale: str, noun: str) -> str:
    s, experiment = outcome.settings, outcome.profiles.experiment
    effect = {
        "any": "differed between conditions",
        "interaction": f"showed an interaction of {' and '.join(experiment.factors)}",
    }.get(s.test, f"differed by {s.test}")
    among = f" among all expressed {noun}" * ("not_in_subset" in outcome.profiles.status)
    terms = ["a mean–variance trend"]
    terms += ["a natural spline in the ranks of the times"] * bool(experiment.curves)
    terms += [f"{name} in the model" for name in experiment.adjusted_for]
    levels = ", within and between subjects, joined by Simes's rule" * bool(
        test.prior and test.prior_between
    )
    levels = levels or ", on the subjects' means" * bool(test.prior_between)
    return (
        f"{effect} at a false discovery rate of {s.changing:g}{among} (Benjamini and Hochberg "
        f"1995), by a moderated F-test on {scale} with {' and '.join(terms)} (Smyth 2004){levels}"
    )
