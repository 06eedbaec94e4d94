"""Size curves and their compound distribution."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from xladdin.data.refusal import Refusal
from xladdin.reserving.manual.compound import Compound
from xladdin.reserving.manual.payment_sizes import FAMILIES, discretise
from xladdin.reserving.manual.pooling import pooled


def compound(count, dispersion, sizes, probabilities):
    return Compound(np.array([count], dtype=float), dispersion, np.array(sizes, dtype=float), np.array([probabilities]))


def panjer(mean, variance, sizes, points):
    """The recursion as textbooks give it, for sizes 1, 2, 3, ..."""
    beta = variance / mean - 1
    a = beta / (1 + beta)
    b, g = ((mean / beta - 1) * a, [(1 + beta) ** (-mean / beta)]) if beta else (mean, [np.exp(-mean)])
    for s in range(1, points):
        g.append(sum((a + b * k / s) * p * g[s - k] for k, p in enumerate(sizes[:s], start=1)))
    return g


@pytest.mark.parametrize(
    ("variance", "total_variance", "quantiles", "loaded"), [(2, 7.0, [8, 12], 5.614075), (3, 9.89, [9, 15], 6.222440)]
)
def test_the_transform_is_panjers_recursion(variance, total_variance, quantiles, loaded):
    total = compound(2, variance / 2, [1, 2, 3], [0.5, 0.3, 0.2]).on_grid(1.0, 128)
    assert total.probabilities == pytest.approx(panjer(2, variance, [0.5, 0.3, 0.2], 128), abs=1e-14)
    assert (total.mean, total.loaded_mean(1), total.central_moment(2)) == pytest.approx((3.4, 3.4, total_variance))
    assert [total.quantile(0.95), total.quantile(0.995)] == quantiles
    assert total.loaded_mean(2) == pytest.approx(loaded, abs=2e-5)


@pytest.mark.parametrize("index", [1, 2, 3])
def test_the_loading_of_a_geometric_sum_of_exponentials(index):
    sizes = np.linspace(0, 40, 4001)
    total = compound(4, 5, sizes, discretise(lambda x: -np.expm1(-x), sizes)).distribution()
    assert total.loaded_mean(index) == pytest.approx(5 * index * 0.8 ** (1 / index), rel=1e-3)


def test_a_count_at_which_the_recursion_underflows():
    total = compound(1e6, 1, [1], [1.0]).distribution()
    assert total.quantile(0.995) == pytest.approx(stats.poisson.ppf(0.995, 1e6), abs=10)


def test_sizes_too_far_apart_for_a_grid_are_refused():
    with pytest.raises(Refusal, match="lower 'cap'"):
        compound(100, 1, [1, 1e12], [1.0, 0.0]).distribution()


@pytest.mark.parametrize(
    ("family", "truth"),
    [
        ("lognormal", stats.lognorm(1.2, scale=50)),
        ("gamma", stats.gamma(0.7, scale=200)),
        ("pareto-tail", stats.pareto(1.8, scale=20)),
        ("empirical", stats.uniform(10, 500)),
    ],
)
def test_each_family_recovers_its_own_curve(family, truth):
    limited_mean, limits = FAMILIES[family](truth.rvs(200_000, random_state=1)), np.array([30.0, 300.0, 3000.0])
    expected = [truth.expect(lambda x: x, ub=min(cap, truth.support()[1])) + cap * truth.sf(cap) for cap in limits]
    assert limited_mean(limits) == pytest.approx(expected, rel=0.01)


@given(st.sampled_from(list(FAMILIES)), st.lists(st.floats(0.01, 1e6), min_size=1, max_size=30))
def test_discretising_keeps_the_mean(family, payments):
    limited_mean = FAMILIES[family](np.array(payments))
    sizes = np.append(0, np.geomspace(min(payments) / 10, 10 * max(payments), 200))
    probabilities = discretise(limited_mean, sizes)
    assert probabilities.min() >= 0
    assert probabilities.sum() == pytest.approx(1)
    assert probabilities @ sizes == pytest.approx(limited_mean(sizes[-1:])[0])


@given(st.lists(st.integers(0, 60), min_size=1, max_size=12))
def test_pooled_runs_cover_every_period_and_none_is_thin(counts):
    runs = pooled(np.array(counts), 30)
    assert [count for run in runs for count in counts[run]] == counts
    assert len(runs) == 1 or min(sum(counts[run]) for run in runs) >= 30
