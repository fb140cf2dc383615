import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from compoclust.analysis.audit.mislabelled_samples import find_mislabelled
from compoclust.analysis.enrichment.best_terms import Term, best_terms, headings
from compoclust.analysis.summaries.cluster_profiles import profile_clusters
from compoclust.toy.experiments import simulate_experiment

from helpers import analysed, frames, read


def profiled(counts, samples, **settings):
    outcome = analysed(counts, samples, k_max=6, **settings)
    table = read(objects={"counts": counts, "samples": samples}, **settings)
    return profile_clusters(table, outcome), outcome


def test_the_flat_cluster_is_flat_whatever_the_replicates():
    experiment = simulate_experiment(3, 1, genes=800, replicates=(6, 2, 2, 3))
    counts, sheet = frames(experiment)
    found, outcome = profiled(counts, sheet, condition=["condition"], selection=4)
    truth, points = experiment.truth[outcome.profiles.rows], outcome.points()
    for own in found.clusters:
        assert own.flat == (np.median(truth[own.members]) == 0)
        distances = np.linalg.norm(points[own.members] - points[own.members].mean(axis=0), axis=1)
        assert (np.diff(distances[~found.outranked[own.members]]) > -1e-9).all()
    assert sum(own.flat for own in found.clusters) == 1
    assert not any(own.erratic or own.weak for own in found.clusters)


def test_a_row_that_is_likelier_elsewhere_is_not_typical():
    random = np.random.default_rng(0)
    values = np.vstack([random.normal(0, 0.5, (900, 100)), random.normal(0.6, 2, (100, 100))])
    values[0] = 0.45  # nearer the broad cluster's centre than any of its members, yet not noisy
    frame = pd.DataFrame(values, [f"r{at}" for at in range(1000)]).add_prefix("c")
    found, _ = profiled(frame, None, input_type="values", transforms=["identity"], selection=2)
    broad = min(found.clusters, key=lambda own: len(own.members))
    assert broad.members[-1] == 0
    assert found.runner_up[0] == broad.neighbor
    assert found.runner_up_probability[0] > 0.99


def test_one_samples_outliers_are_erratic():
    counts, sheet = frames(simulate_experiment(0, 1, genes=400, replicates=(5, 5)))
    counts.iloc[:40, 0] *= 30
    found, _ = profiled(counts, sheet, condition=["condition"], selection=2)
    assert sorted((len(own.members) < 50, own.erratic) for own in found.clusters) == [
        (False, False),
        (True, True),
    ]


@pytest.mark.parametrize("transform", ["identity", "shape"])
def test_values_are_centred_only_for_shape(transform):
    random = np.random.default_rng(0)
    values = random.normal(size=(60, 4)) + random.normal(50, 10, (60, 1))
    frame = pd.DataFrame(values, [f"r{at}" for at in range(60)], list("abcd"))
    found, _ = profiled(frame, None, input_type="values", transforms=[transform], selection=2)
    assert_allclose(
        found.levels, values - values.mean(axis=1, keepdims=True) * (transform == "shape")
    )


@pytest.mark.parametrize("replicates", [2, 3, 6])
@pytest.mark.parametrize("rows", [5, 30, 500])
def test_noise_has_no_mislabelled_samples(rows, replicates):
    random, conditions = np.random.default_rng(0), list("abcdefgh") * replicates
    found = [
        find_mislabelled(random.standard_t(5, (rows, len(conditions))), conditions)
        for _ in range(30)
    ]
    assert not any(found)


def test_only_the_swapped_samples_are_named():
    random, conditions = np.random.default_rng(0), list("aaabbbcccd")
    values = random.normal(size=(200, 4))[:, [1, 0, 0, 1, 1, 0, 2, 2, 2, 2]]
    assert find_mislabelled(values + random.normal(0, 0.7, values.shape), conditions) == {
        0: "b",
        5: "a",
    }


def term(name, genes="", redundant_with="", cluster=1, kind="", size=50, found=9, p=0.001):
    return Term(cluster, name, name, kind, size, found, 1.0, p, p, genes, redundant_with)


def test_a_heading_is_specific_a_process_and_no_other_clusters():
    process, part = "biological_process", "cellular_component"
    terms = [
        term("membrane", cluster=1, kind=part, size=2000, p=1e-30),
        term("transport", cluster=1, kind=process, size=900, p=1e-20),
        term("synapse", cluster=1, kind=part, p=1e-10),
        term("moulting", cluster=1, kind=process, p=1e-5),
        term("learning", cluster=1, kind=process, p=1e-4),
        term("moulting", cluster=2, kind=process, p=1e-8),
        term("moulting", cluster=3, kind=process, p=1e-6),
        term("growth", cluster=4, kind=process, found=1, p=1e-9),
        term("cilium", cluster=4, kind=part),
    ]
    found = {cluster: own.name for cluster, own in headings(terms).items()}
    assert found == {1: "learning", 2: "moulting", 3: "moulting", 4: "cilium"}
    assert best_terms(terms)[1][0].name == "membrane"


def test_a_term_gives_way_only_to_one_that_is_shown():
    terms = [term("a"), term("b", redundant_with="a"), term("c", redundant_with="z")]
    assert [own.name for own in best_terms(terms)[1]] == ["a", "c"]


def test_a_terms_genes_may_hold_commas():
    assert term("a", "x,1,2-diol,y").among(["y", "1,3-diol", "1,2-diol", "z"]) == [0, 2]
