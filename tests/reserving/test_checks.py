import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.stats import spearmanr

from tests.support.models import cut
from tests.support.solvency import close, made_up, peer
from xladdin.data.triangle import Triangle
from xladdin.reserving.uncertainty.mack_checks import (
    calendar_test,
    comparable_ratios,
    correlation_test,
    minority_moments,
    minority_probability,
    short_verdicts,
)


@pytest.mark.parametrize("count", [0, 1, 2, 3, 8, 11, 20])
def test_the_minority_by_enumeration(count):
    chances = np.array([math.comb(count, heads) / 2**count for heads in range(count + 1)])
    fewer = np.minimum(np.arange(count + 1), count - np.arange(count + 1))
    close(minority_moments(count), [chances @ fewer, chances @ fewer**2 - (chances @ fewer) ** 2])
    for minority in set(fewer.tolist()):
        close(minority_probability(count, minority), chances[fewer <= minority].sum())


def test_ties_take_mid_ranks_and_constant_columns_are_skipped():
    ratios = np.array([[1.5, 1.1, 1, 1], [1.5, 1.2, 1, 1], [1.7, 1.1, 1, 1], [1.2, 1.05, 1, 1]])
    test = correlation_test(ratios)
    assert list(test.ages) == [1]
    close(test.statistic, spearmanr(ratios[:, 0], ratios[:, 1]).statistic)


def test_yearly_origins_developed_by_quarter_are_grouped_by_calendar_quarter():
    triangle = made_up(6, 24, step=4, youngest_age=3, per_year=4, noise=0.01)
    payments = triangle.increments * np.where(triangle.periods_ahead(24) == -1, 2, 1)
    shaped = Triangle.of(payments.cumsum(axis=1), (), 3, 4, 4)
    test = calendar_test(shaped, comparable_ratios(shaped))
    assert (test.small[test.periods == -1], test.large[test.periods == -1]) == (0, 5)


def test_valid_triangles_are_rarely_flagged():
    random = np.random.default_rng(1)
    triangles = [Triangle.of(cut(random.uniform(1, 2, (10, 10)).cumprod(axis=1))) for _ in range(400)]
    flagged = np.mean(
        [[verdict.startswith("Likely") for _, verdict in short_verdicts(t)[:2]] for t in triangles], axis=0
    )
    assert (flagged > 0.005).all() and (flagged < 0.08).all()


def test_real_effects_are_flagged():
    assert "followed by high" in short_verdicts(Triangle.of(peer("MW2008")[0]))[0][1]
    assert short_verdicts(Triangle.of(peer("USAAincurred")[0]))[1][1].startswith("Likely")


@given(
    arrays(
        float, st.tuples(st.integers(2, 9), st.integers(2, 9)), elements=st.sampled_from([0, 1, 2, 7, -3, 1e15, np.nan])
    )
)
def test_short_verdicts_fit_their_cells_for_any_triangle(square):
    verdicts = short_verdicts(Triangle.of(cut(square[:, : len(square)])))
    assert len(verdicts) == 3 and all(0 < len(verdict) <= 60 for _, verdict in verdicts)
