import numpy as np
import pytest
from numpy.testing import assert_allclose

from compoclust.methods.selection.slope import successive_slopes


def by_definition(x, y):
    weights, residuals = np.ones(len(x)), np.zeros(len(x))
    for _ in range(21 if len(x) > 2 else 1):
        line = np.polyfit(x, y, 1, w=np.sqrt(weights))
        before, residuals = residuals, y - np.polyval(line, x)
        if np.linalg.norm(residuals - before) <= 1e-4 * np.linalg.norm(before):
            break
        scale = np.median(np.abs(residuals)) / 0.6745 or 1
        weights = np.maximum(1 - (residuals / (4.685 * scale)) ** 2, 0) ** 2
    return line[0]


@pytest.mark.parametrize("models", [2, 3, 12, 39])
def test_robust_slopes_follow_their_definition(models):
    x = np.sqrt(np.arange(2.0, models + 2))
    curves = 100 / x + np.random.default_rng(models).standard_t(2, (5, models))
    expected = [[by_definition(x[at:], -y[at:]) for at in range(models - 1)] for y in curves]
    assert_allclose(successive_slopes(x, curves), expected, rtol=1e-7)


def test_exact_lines_and_ties():
    x = np.arange(10.0)
    assert_allclose(successive_slopes(x, np.array([-3 * x, 0 * x])), [[3] * 9, [0] * 9])
