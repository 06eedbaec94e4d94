from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given

import xladdin
from tests.support.data import case
from tests.support.models import cut, noted
from tests.support.solvency import RAA, SQUARE_PEERS, check_printed, close, made_up, peer, shaped_triangles
from xladdin.data.refusal import Refusal
from xladdin.data.triangle import Triangle
from xladdin.reserving.uncertainty.mack_checks import minority_probability
from xladdin.reserving.uncertainty.quantiles import lognormal_limit


@pytest.mark.parametrize("name", SQUARE_PEERS)
def test_both_tests_match_r(name):
    values, results = peer(name)
    result, calendar, correlation = (
        xladdin.mack_checks(values),
        results["calendar_year_test"],
        results["factor_correlation_test"],
    )
    close(
        [result.calendar_statistic, result.calendar_mean, result.calendar_variance],
        [calendar[k] for k in ("Z", "E", "Var")],
    )
    close([result.correlation_statistic, result.correlation_variance], [correlation["T"], correlation["Var"]])
    close(result.correlation_limit, correlation["range"][1])


def test_the_manuals_correlation_test():
    result = xladdin.mack_checks(RAA)
    found = {
        "sum_squared_rank_differences": result.correlation.squared_rank_differences,
        "T_k": result.correlation.coefficient,
        "weights": result.correlation.weight,
        "T": result.correlation_statistic,
        "variance_T": result.correlation_variance,
        "limit": result.correlation_limit,
    }
    check_printed("d6_raa_correlation_test", found)
    assert result.correlation_verdict.startswith("No sign")


def test_the_manuals_calendar_year_test():
    result, cells = xladdin.mack_checks(RAA), case("solvency/d6_raa_calendar_year_test")["input"]
    found = {
        "probability_table_percent": [100 * minority_probability(*cell) for cell in cells["probability_table_n_z"]],
        "pmf_Z_for_n5": np.diff([minority_probability(5, z) for z in range(3)], prepend=0),
        "flagged_diagonals_count": result.flagged_diagonals,
    }
    check_printed("d6_raa_calendar_year_test", found)
    assert list(result.calendar.small) == [1, 3, 3, 1, 1, 2, 4, 4]
    assert list(result.calendar.large) == [1, 0, 1, 3, 3, 4, 4, 4]
    residuals = np.sort(result.residuals.residual.dropna())
    assert [residuals[0], *residuals[-3:]] == pytest.approx([-1.544, 1.972, 2.094, 2.308], abs=5e-4)


def test_the_manuals_confidence_limits():
    result, normal = (xladdin.mack_checks(RAA, z=1.28, distribution=name) for name in ("lognormal", "normal"))
    table, point = result.by_origin[1:], NormalDist().inv_cdf
    found = {
        "total_sigma2": (np.log(result.upper_limit / result.lower_limit) / 2.56) ** 2,
        "upper_ratio": result.upper_limit / result.reserve,
        "lower_ratio": result.lower_limit / result.reserve,
        "total_reserve_upper": result.upper_limit,
        "total_reserve_lower": result.lower_limit,
        "t_upper": point(result.upper_level_by_origin),
        "t_lower": point(result.lower_level_by_origin),
        "per_year_percentile_upper": 100 * result.upper_level_by_origin,
        "per_year_percentile_lower": 100 * result.lower_level_by_origin,
        "sigma2": np.log1p((table.standard_error / table.reserve) ** 2),
        **{key: table[key] for key in ("reserve_upper", "ultimate_lower", "ultimate_upper")},
        "normal_upper_ratio": normal.upper_limit / normal.reserve,
        "normal_lower_ratio": normal.lower_limit / normal.reserve,
    }
    check_printed("d6_raa_confidence_limits", found)
    exact = xladdin.mack_checks(RAA)
    assert [exact.lower_limit, exact.upper_limit] == pytest.approx([24_852, 86_363], abs=0.5)


def test_the_manuals_lognormal_percentile():
    limit = lognormal_limit(1, 1, 1.28)
    found = {"log_multiplier": np.log(limit), "lognormal_limit": limit}
    # Ratios 1.5 and 2.5 give a reserve of 1 with a variance of 0.5 + 0.25; 0.75 of the paper's 1.
    normal = xladdin.mack_checks([[1, 1.5], [1, 2.5], [1, None]], z=1.28, distribution="normal")
    found["normal_limit"] = 1 + (normal.upper_limit - 1) / 0.75**0.5
    check_printed("d6_lognormal_percentile", found)


def test_the_manuals_empirical_limits():
    result = xladdin.mack_checks(RAA)
    found = {
        "factors_min": result.development.lowest,
        "factors_max": result.development.highest,
        "ultimate_lower": result.by_origin.empirical_lower[1:],
        "ultimate_upper": result.by_origin.empirical_upper[1:],
    }
    check_printed("d6_raa_empirical_limits", found)


def test_a_calendar_year_of_high_payments_is_named_and_reweighted():
    payments = made_up(10, 10, noise=0.05).increments
    boosted = np.add.outer(np.arange(10), np.arange(10)) == 9
    values = cut(np.cumsum(np.where(boosted, 2 * payments, payments), axis=1))
    result = xladdin.mack_checks(Triangle.of(values, tuple(map(str, range(2011, 2021)))))
    assert "2020 (mostly high ratios)" in result.diagonal_verdict
    assert result.calendar.flagged["2020"] and result.reweighted_reserve < result.reserve


def test_the_remedy_halves_only_the_majority_of_a_flagged_diagonal():
    values, _ = peer("USAAincurred")
    result, ratios = xladdin.mack_checks(values), values[:, 1:] / values[:, :-1]
    sides, weights = np.sign(ratios - np.nanmedian(ratios, axis=0)), np.ones(ratios.shape)
    for diagonal in range(9):
        on = np.add.outer(np.arange(10), np.arange(9)) == diagonal
        counts = {side: int((sides[on] == side).sum()) for side in (-1, 1)}
        if minority_probability(sum(counts.values()), min(counts.values())) <= 0.1:
            weights[on & (sides == max(counts, key=counts.get))] = 0.5
    expected = xladdin.mack(values, weights=weights)
    assert (weights < 1).any() and "calendar effects" in result.verdict
    close([result.reweighted_reserve, result.reweighted_standard_error], [expected.reserve, expected.standard_error])


def test_the_50_percent_band_alone_raises_no_alarm():
    result = xladdin.mack_checks(peer("GenIns")[0])
    assert abs(result.correlation_statistic) > result.correlation_limit
    assert result.correlation_verdict.startswith("No clear sign") and "no clear reason" in result.verdict
    assert "does not make its range safe" in result.verdict and any("'forecast'" in note for note in result.notes)


def test_negative_reserves_fall_back_on_normal_limits():
    result = xladdin.mack_checks(peer("USAAincurred")[0])
    assert noted(result, "limits are normal")
    close(result.upper_limit, result.reserve + NormalDist().inv_cdf(0.9) * result.standard_error)
    close(result.by_origin.reserve_upper.sum(), result.upper_limit)


def test_two_levels_are_refused():
    with pytest.raises(Refusal, match="Leave one"):
        xladdin.mack_checks(RAA, z=1.28, percentile=90)


@given(shaped_triangles())
def test_allocated_limits_add_up(triangle):
    result = xladdin.mack_checks(triangle)
    close(result.by_origin[["reserve_lower", "reserve_upper"]].sum(), [result.lower_limit, result.upper_limit])
