from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from sklearn.linear_model import enet_path

from compoclust.applications.multiomics.baselines import baseline_predictions
from compoclust.applications.multiomics.design import Design
from compoclust.applications.multiomics.folds import fit_fold, fit_folds
from compoclust.applications.multiomics.inputs import Omic, Study
from compoclust.applications.multiomics.outcome import Outcome
from compoclust.applications.multiomics.paths import Solver
from compoclust.applications.multiomics.predictions import prediction_tables
from compoclust.applications.multiomics.settings import MultiomicsConfig
from compoclust.applications.multiomics.simulate import simulate_omics
from compoclust.config.plan import resolve
from compoclust.readers.sheets.sheet import Sheet

from helpers import call_r

TABLES, OUTCOME, SUBJECT = simulate_omics()
LATE = (np.median(OUTCOME) < OUTCOME).astype(float)
FOLD = SUBJECT % 4
both_kinds = pytest.mark.parametrize("y", [OUTCOME, LATE], ids=["numbers", "classes"])


def unbounded(path):
    return replace(path, limits=(-np.inf, np.inf), reach=(-np.inf, np.inf))


def study_of(y, tables=TABLES):
    outcome = Outcome("y", y, ["early", "late"] if set(y) == {0, 1} else [])
    samples = [f"s{at}" for at in range(len(y))]
    design = Design(Sheet("", {"": samples}, [], ""), list("abcdefgh"), SUBJECT, FOLD, outcome, [])
    features = [f"f{at}" for at in range(40)]
    return Study(design, [Omic(x, features[: X.shape[1]], X, []) for x, X in tables.items()], [])


def settings(**options):
    return MultiomicsConfig(resolve({"multiomics": options}))


def predict(study, fold):
    """One fold's predictions: each omic's, a baseline's, the stack's, and the ablated stacks'."""
    fit = fit_fold(study, settings(baselines=["svr"]), fold)
    nets = [net.held_out for net in fit.nets]
    return np.array([*nets, fit.baselines[0]["svr"], *np.vstack(list(fit.stacks.values()))])


def results(study, **options):
    return prediction_tables(study, fit_folds(study, settings(**options), 0, 1), 1)


@both_kinds
def test_a_held_out_outcome_changes_nothing(y):
    study, changed = study_of(y), study_of(np.where(FOLD == 2, 1 - y, y))
    assert_array_equal(predict(changed, 2), predict(study, 2))
    assert not np.allclose(predict(changed, 3), predict(study, 3))


@both_kinds
def test_held_out_features_set_neither_the_scaling_nor_the_range(y):
    changed = {name: X.copy() for name, X in TABLES.items()}
    for X in changed.values():
        X[np.flatnonzero(FOLD == 2)[0]] = 1e4
    assert_array_equal(predict(study_of(y, changed), 2)[:, 1:], predict(study_of(y), 2)[:, 1:])


@both_kinds
def test_a_permuted_outcome_shows_no_skill(y):
    random, two = np.random.default_rng(0), {x: TABLES[x] for x in ("proteins", "microbes")}
    found = [results(study_of(random.permutation(y), two))["performance.tsv"] for _ in range(5)]
    assert np.mean([scores["spearman"][0] for scores in found]) < 0.05
    assert np.median([scores["p_value"][0] for scores in found]) > 0.3


@pytest.mark.needs("R:glmnet")
@pytest.mark.parametrize("mixing", [0.2, 0.5, 1])
@pytest.mark.parametrize(
    ("family", "y", "penalties"),
    [("gaussian", OUTCOME, [4, 1, 0.3]), ("binomial", LATE, [0.3, 0.1, 0.02])],
)
def test_the_net_equals_glmnet(mixing, family, y, penalties):
    X, penalties = TABLES["proteins"] * np.arange(1, 41), np.array(penalties)
    source = (
        "function(x, y, f, a, l) predict(glmnet::glmnet(x, c(y), f, alpha = a, lambda = l, "
        "thresh = 1e-16), x)"
    )
    path = Solver(mixing, family == "binomial", tolerance=1e-12).path(X, y, penalties)
    theirs = np.array(call_r(source, X, y, family, mixing, penalties))
    assert_allclose(unbounded(path).predict(X), theirs, atol=1e-4)


@pytest.mark.parametrize("positive", [False, True])
def test_solving_on_few_features_equals_solving_on_all(positive):
    random = np.random.default_rng(0)
    X = stats.zscore(random.normal(size=(30, 400)) + random.normal(size=(30, 1)))
    y, penalties = (
        stats.zscore(X[:, 0] - X[:, 1] + random.normal(size=30)),
        np.geomspace(1, 0.02, 8),
    )
    options = {"l1_ratio": 0.5, "positive": positive}
    weights = enet_path(X, y, alphas=penalties, tol=1e-10, max_iter=10**5, **options)[1]
    path = Solver(tolerance=1e-10, **options).path(X, y, penalties)
    assert_allclose(unbounded(path).predict(X), X @ weights, atol=1e-3)


@pytest.mark.parametrize(
    ("rows", "columns"), [([4], slice(None)), ([4], slice(3)), ([4, 18], slice(None))]
)
def test_outlying_samples_are_named_and_wreck_nothing(rows, columns):
    wild = TABLES["proteins"].copy()
    wild[rows, columns] *= -300
    study = study_of(OUTCOME, TABLES | {"proteins": wild})
    safe = results(study)
    others = np.delete(safe["predictions.tsv"]["prediction"].reshape(4, -1), rows, axis=1)
    stacked, proteins = (stats.spearmanr(x, np.delete(OUTCOME, rows))[0] for x in others[:2])
    assert stacked > 0.7
    assert proteins > (0.7 if len(rows) == 1 else 0.6)  # two are a sixth of an inner fold
    assert safe["performance.tsv"]["rmse"][1] < OUTCOME.std()
    assert set(safe["outliers.tsv"]["sample"]) == {f"s{row}" for row in rows}
    assert set(safe["outliers.tsv"]["omic"]) == {"proteins"}


def test_a_class_may_lie_in_one_inner_fold():
    y = np.isin(SUBJECT, [0, 1]).astype(float)
    found = results(study_of(y, {"proteins": TABLES["proteins"]}))["predictions.tsv"]["prediction"]
    assert ((found > 0) & (found < 1)).all()


@pytest.mark.parametrize("name", ["random_forest", "gradient_boosting", "svr", "gaussian_process"])
def test_baselines_learn_a_clear_signal(name):
    X, held = TABLES["proteins"], SUBJECT < 3
    assert (
        np.corrcoef(
            baseline_predictions(name, X[~held], OUTCOME[~held], X[held], 1), OUTCOME[held]
        )[0, 1]
        > 0.6
    )
