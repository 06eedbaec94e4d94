import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.stats import lognorm

import xladdin
from xladdin.data.refusal import Refusal
from xladdin.reserving.manual.bayesian_loss_ratio import posterior

TRIANGLE = [[50, 100], [65, None]]


def variation(log_deviation):
    return np.sqrt(np.expm1(log_deviation**2))


def test_the_posterior_is_bayes_rule_integrated():
    def moment(order):
        def density(x):
            return lognorm.pdf(x, 0.2, scale=100) * lognorm.pdf(130, 0.3, scale=x * np.exp(-0.045))

        return quad(lambda x: x**order * density(x), 20, 500)[0]

    mean = moment(1) / moment(0)
    result = xladdin.bayesian_loss_ratio(
        TRIANGLE,
        premium=[200, 200],
        loss_ratio=0.5 * np.exp(0.02),
        prior_variation=variation(0.2),
        developed_variation=variation(0.3),
    )
    assert mean == pytest.approx(111.451549)
    assert list(result.by_origin.ultimate) == pytest.approx([100, mean])
    assert result.reserve == pytest.approx(mean - 65)
    assert result.standard_error == pytest.approx(np.sqrt(moment(2) / moment(0) - mean**2))


def test_simulated_ultimates_are_recovered_without_bias_and_within_the_stated_error():
    generator = np.random.default_rng(1)
    ultimates = 100 * generator.lognormal(-0.02, 0.2, 200_000)
    developed = ultimates * generator.lognormal(-0.045, 0.3, len(ultimates))
    found = posterior(np.array(100.0), variation(0.2), developed, variation(0.3))
    for part in (developed < 80, developed > 130):
        assert found.mean[part].mean() == pytest.approx(ultimates[part].mean(), rel=0.003)
    assert np.std((ultimates - found.mean) / found.standard_error) == pytest.approx(1, abs=0.01)
    assert (found.residual.mean(), found.residual.std()) == pytest.approx((0, 1), abs=0.01)


def test_macks_error_is_the_default_variation():
    # f = 2, sigma squared = 2, so the last origin's variance is 2 * 100 + 100 ** 2 * 2 / 200 = 300.
    result = xladdin.bayesian_loss_ratio([[100, 190], [100, 210], [100, None]], prior=[1, 1, 250], prior_variation=0.1)
    assert list(result.credibility.developed_variation) == pytest.approx([0, 0, np.sqrt(300) / 200])
    assert list(result.by_origin.reserve[:2]) == [0, 0]


def test_a_sure_chain_ladder_keeps_its_reserve_and_its_tail():
    result = xladdin.bayesian_loss_ratio(TRIANGLE, prior=[10, 10], prior_variation=0.1, developed_variation=0, tail=1.1)
    assert list(result.by_origin.ultimate) == pytest.approx([110, 143])
    assert "standard deviations from the prior" in result.notes[0]


@pytest.mark.parametrize(
    ("triangle", "options", "words"),
    [
        ([[50, 100], [0, None]], {"developed_variation": 0.2}, "not above zero for accident year 1"),
        (TRIANGLE, {}, "Give 'developed_variation'"),
        (TRIANGLE, {"prior_variation": 15}, "15% or 0.15"),
        (TRIANGLE, {"prior_variation": None}, "'prior_variation' is needed"),
    ],
)
def test_refusals(triangle, options, words):
    with pytest.raises(Refusal, match=words):
        xladdin.bayesian_loss_ratio(triangle, **{"prior": [100, 100], "prior_variation": 0.1} | options)


@given(st.floats(1, 1e9), st.floats(0.01, 2), st.floats(0.1, 10), st.floats(0.01, 2))
def test_evidence_narrows_the_prior_and_more_of_it_raises_the_mean(prior, prior_variation, multiple, error):
    found = posterior(np.array(prior), prior_variation, prior * multiple * np.array([1, 1.1]), error)
    assert found.mean[0] < found.mean[1]
    assert (found.standard_error / found.mean < min(prior_variation, error)).all()
