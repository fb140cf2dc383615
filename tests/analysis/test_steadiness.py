"""The answer does not jump when next to nothing changes."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from benchmarks.real_samples import STUDIES, load

pytestmark = pytest.mark.needs("shared")
QUICK = {"k_max": 4, "effort": 0.1}


@pytest.mark.parametrize("name", ["cdc28", "fission", "wy14643"])
def test_constant_rows_change_nothing(name):
    study, (table, sheet) = STUDIES[name], load(name)
    levels = table.dropna().median(axis=1).clip(lower=5 * (name == "fission"))[:700].round()
    constant = pd.DataFrame(dict.fromkeys(table, levels)).rename("constant_{}".format)
    before, after = (study.run(sheet, x, **QUICK) for x in (table, pd.concat([table, constant])))
    pd.testing.assert_frame_equal(before.clusters, after.clusters[: len(table)])
    pd.testing.assert_frame_equal(before.changes, after.changes)


def test_a_lower_min_mean_loses_few_genes():
    study = STUDIES["liver_rhythm"]
    runs = (study.run(study.sheet(), min_mean=x, **QUICK) for x in (50, 40, 30, 20))
    for before, after in pairwise(x.clusters["cluster"].notna() for x in runs):
        assert np.mean(after[before]) > 0.95
