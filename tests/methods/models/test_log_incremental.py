import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import xladdin
from tests.support.data import DATA, case, public_triangle
from tests.support.models import MOTOR, cumulate, noted, paid_triangles
from xladdin.data.refusal import Refusal
from xladdin.data.triangle import Triangle
from xladdin.reading.grid import Grid
from xladdin.reserving.development.chain_ladder import link_ratios

D5_CASES = sorted(path.stem for path in (DATA / "models").glob("d5_*.json"))


def run_case(given):
    columns = given["columns"]
    chosen = [column[1:] for column in columns if column.startswith("a")]
    return xladdin.log_incremental(
        given["cumulative"],
        design="exponential" if "s" in columns else "chain-ladder",
        levels=(chosen or "none") if "k" in columns else None,
        last_development=given["last_development"],
        volume=given.get("volume"),
        inflation_index=given.get("index"),
        future_inflation=given.get("future_inflation"),
    )


def as_printed(result, cumulative):
    cells, coefficients, residuals = result.forecasts, result.coefficients, result.residuals
    open_years, ladder = result.by_origin.query("reserve > 0"), xladdin.evaluate(cumulative)
    variances = cells.standard_error**2
    return {
        "chain_ladder_factors": ladder.factors,
        "chain_ladder_reserves": ladder.by_origin.reserve.iloc[1:],
        "chain_ladder_total": ladder.reserve,
        "adjusted_incremental": residuals.adjusted,
        "coefficients": coefficients.estimate,
        "coefficient_se": coefficients.standard_error,
        "t_ratios": coefficients.t_ratio,
        "sigma": result.sigma,
        "df": result.degrees_of_freedom,
        "r2": result.r_squared,
        "r2_adjusted": result.adjusted_r_squared,
        "extreme_standardised_residual": max(residuals.residual, key=abs),
        "payment_pattern_percent": 100 * result.pattern.share,
        "future_log_mean": cells.log_mean,
        "future_log_variance": cells.log_variance,
        "future_mean": cells.payment,
        "future_se": cells.standard_error,
        "future_variance": variances,
        "sum_of_variances": variances.sum(),
        "sum_of_covariances": result.standard_error**2 - variances.sum(),
        "reserve_by_year": open_years.reserve,
        "se_by_year": open_years.standard_error,
        "total": result.reserve,
        "total_se": result.standard_error,
        # The manual rounds z to 1.645.
        "normal_95th_percentile": result.quantiles.normal[0.95] + (1.645 - 1.644854) * result.standard_error,
    }


@pytest.mark.parametrize("name", D5_CASES)
def test_every_figure_printed_in_d5(name):
    paper = case(f"models/{name}")
    ours = as_printed(run_case(paper["input"]), paper["input"]["cumulative"])
    for key, printed in paper["printed"].items():
        printed = np.hstack(printed if isinstance(printed, list) else [printed]).astype(float)
        legible, tolerance = ~np.isnan(printed), paper["tolerance"].get(key, paper["tolerance"]["default"])["abs"]
        assert np.ravel(ours[key])[legible] == approx(printed[legible], abs=tolerance), key


def test_the_other_designs_include_the_manuals_own():
    result = run_case(case("models/d5_motor_adjusted_year6")["input"])
    assert list(result.designs.reserve.iloc[:3]) == approx([35_902, 34_324, 38_083], abs=0.5)
    assert "chain-ladder" not in result.designs.index


def test_link_ratios_printed_in_d1():
    paper = case("models/d1_coin_factors")
    ratios = link_ratios(np.cumsum(paper["input"]["incremental"], axis=1, dtype=float))
    assert ratios.ravel() == approx(paper["printed"]["link_ratios"], abs=paper["tolerance"]["link_ratios"]["abs"])


def test_d1_preset_agrees_with_zehnwirths_e_m_algorithm():
    logs = np.log(np.diff(MOTOR, prepend=0))
    future = np.isnan(logs)
    filled = np.where(future, 7.0, logs)
    for _ in range(2000):
        fitted = filled.mean(axis=1, keepdims=True) + filled.mean(axis=0) - filled.mean()
        filled = np.where(future, fitted, logs)
    variance = np.nansum((logs - fitted) ** 2) / (28 - 13)
    means = np.exp(fitted[future] + variance / 2)
    result = xladdin.log_incremental(MOTOR, preset="D1")
    assert result.reserve == approx(means.sum()) == approx(28_638.0, abs=0.05)
    assert result.standard_error == approx(np.sqrt((means**2).sum() * np.expm1(variance)))
    assert noted(result, "random error only")


def test_errors_by_payment_year_agree_with_a_plain_covariance_matrix():
    """With 300 future cells, more than one block of the product's sum."""
    size = 25
    payments = np.exp(8 - 0.2 * np.arange(size) + np.random.default_rng(0).normal(0, 0.2, (size, size)))
    origin, age = np.indices((size, size)).reshape(2, -1)
    design = np.hstack([np.eye(size)[origin], np.eye(size)[age][:, 1:]])
    year = origin + age - (size - 1)
    past, future = design[year <= 0], design[year > 0]
    beta, squares, *_ = np.linalg.lstsq(past, np.log(payments.ravel()[year <= 0]), rcond=None)
    logs = squares[0] / (len(past) - len(beta)) * (future @ np.linalg.inv(past.T @ past) @ future.T + np.eye(300))
    means = np.exp(future @ beta + np.diag(logs) / 2)
    covariance = np.outer(means, means) * np.expm1(logs)
    years = [year[year > 0] == k for k in range(1, size)]
    result = xladdin.log_incremental(cumulate(payments))
    assert result.standard_error == approx(np.sqrt(covariance.sum()))
    assert list(result.cash_flows.payments) == approx([means[cells].sum() for cells in years])
    assert list(result.cash_flows.standard_error) == approx([np.sqrt(cells @ covariance @ cells) for cells in years])


def test_recovers_a_hoerl_curve_with_a_free_first_period():
    ages = np.arange(20)
    logs = (
        7 + 1.5 * np.log1p(ages) - 0.6 * ages + 0.4 * (ages == 0) + np.random.default_rng(1).normal(0, 0.02, (20, 20))
    )
    result = xladdin.log_incremental(cumulate(np.exp(logs)), design="hoerl", free_periods=1, levels="none")
    assert list(result.coefficients.estimate) == approx([7, 0.4, -0.6, 1.5], abs=0.02)
    assert result.sigma == approx(0.02, rel=0.15)


class TestCalendarTrends:
    """Payments grow by 3% a year until 2006, and by 10% after it."""

    origin, age = np.indices((10, 10))
    paid_in = origin + age
    payments = 1000 * 0.7**age * 1.03 ** np.minimum(paid_in, 6) * 1.10 ** np.maximum(paid_in - 6, 0)
    triangle = Triangle.of(cumulate(payments), tuple(map(str, range(2000, 2010))))

    def test_recovers_both_trends_and_continues_the_last(self):
        result = xladdin.log_incremental(self.triangle, levels="none", trends_from="2000,2006")
        assert list(np.exp(result.coefficients.estimate.iloc[-2:])) == approx([1.03, 1.10 / 1.03])
        assert result.reserve == approx(self.payments[self.paid_in > 9].sum())

    def test_a_future_trend_replaces_them(self):
        result = xladdin.log_incremental(self.triangle, levels="none", trends_from=[2000, 2006], future_trend="5%")
        assert result.reserve == approx((self.payments * (1.05 / 1.10) ** (self.paid_in - 9))[self.paid_in > 9].sum())

    def test_with_all_levels_only_a_change_of_trend_can_be_fitted(self):
        assert xladdin.log_incremental(self.triangle, trends_from=2006).reserve == approx(
            self.payments[self.paid_in > 9].sum()
        )
        with pytest.raises(Refusal, match="do not determine.*share a level"):
            xladdin.log_incremental(self.triangle, trends_from=2000)

    def test_a_future_trend_comes_on_top_of_the_trend_that_the_levels_hold(self):
        result = xladdin.log_incremental(self.triangle, trends_from=2006, future_trend="5%")
        future = self.payments * (1.03 * 1.05 / 1.10) ** (self.paid_in - 9)
        assert result.reserve == approx(future[self.paid_in > 9].sum())
        assert noted(result, "up to payment year 2006", "goes on")

    def test_levels_are_named_as_cells_hold_them(self):
        result = xladdin.log_incremental(self.triangle, levels=Grid([[2008.0], ["2009"], [None]]))
        assert list(result.coefficients.index[:3]) == ["common level", "extra level of 2008", "extra level of 2009"]


class TestNonPositivePayments:
    payments = np.outer([100, 120, 90, 110, 130], [8, 5, 3, 2, 1.0])

    def with_payment(self, origin, age, amount):
        payments = self.payments.copy()
        payments[origin, age] = amount
        return cumulate(payments)

    def test_are_named_and_refused_by_default(self):
        with pytest.raises(Refusal, match="accident year 1 at development year 2.*'non_positive'"):
            xladdin.log_incremental(Triangle.of(self.with_payment(1, 2, -5)))

    def test_a_rounding_error_is_not_a_payment(self):
        with pytest.raises(Refusal, match="zero or negative"):
            xladdin.log_incremental(self.with_payment(1, 2, 3e-13))

    def test_dropping_leaves_the_exact_fit_of_the_others(self):
        result = xladdin.log_incremental(self.with_payment(1, 2, -5), non_positive="drop")
        assert result.reserve == approx(120 * 1 + 90 * 3 + 110 * 6 + 130 * 11)
        assert noted(result, "left out of the fit")

    def test_a_dropped_column_is_projected_as_zero(self):
        result = xladdin.log_incremental(self.with_payment(0, 4, 0), non_positive="drop")
        assert result.reserve == approx(90 * 2 + 110 * 5 + 130 * 10)
        assert noted(result, "No payment is above zero in development year 4")

    def test_one_is_the_same_as_typing_it(self):
        typed = xladdin.log_incremental(self.with_payment(1, 2, 1))
        assert xladdin.log_incremental(self.with_payment(1, 2, -5), non_positive="one").reserve == approx(typed.reserve)

    def test_a_given_shift_is_taken_off_again(self):
        result = xladdin.log_incremental(cumulate(self.payments - 150), shift=150)
        assert result.reserve == approx(120 * 1 + 90 * 3 + 110 * 6 + 130 * 11 - 10 * 150)

    def test_recovers_the_shift(self):
        logs = 8 - 0.1 * np.arange(40) + np.random.default_rng(2).normal(0, 0.1, (40, 40))
        result = xladdin.log_incremental(cumulate(np.exp(logs) - 200), non_positive="shift")
        assert result.shift == approx(200, rel=0.1)
        assert result.shifts.log_likelihood.idxmax() == approx(result.shift)

    def test_the_shift_of_raa(self):
        raa = public_triangle("RAA")
        assert xladdin.log_incremental(raa, non_positive="shift").shift == approx(942, abs=1)

    def test_a_likelihood_without_a_peak_gives_no_figure(self):
        additive = np.add.outer([0, 10, 30, 20, 5], [90, 50, 20, 0, -10.0])
        with pytest.raises(Refusal, match="No shift can be fitted"):
            xladdin.log_incremental(cumulate(additive), non_positive="shift")

    def test_one_payment_among_zeros_fits_at_any_shift_and_gives_no_figure(self):
        lone = np.zeros((10, 10))
        lone[-1, 0] = 7
        with pytest.raises(Refusal, match="No shift can be fitted"):
            xladdin.log_incremental(cumulate(lone), non_positive="shift")


def test_a_blank_costs_two_payments():
    holed = MOTOR.copy()
    holed[1, 2] = np.nan
    result = xladdin.log_incremental(holed)
    assert result.degrees_of_freedom == 28 - 2 - 13
    assert noted(result, "A blank hides")


def test_yearly_origins_by_quarter_inflate_by_the_quarter():
    origin, age = np.indices((4, 16))
    ahead = 4 * origin + age - 15
    real = 100 * 0.8**age
    triangle = Triangle.of(cumulate(real * 1.02**ahead, step=4, youngest_age=3), (), 3, 4, 4)
    index = 1.02 ** np.arange(15, -1, -1)
    result = xladdin.log_incremental(triangle, levels="none", inflation_index=index, future_inflation=0.1)
    future = real * 1.1 ** (ahead / 4)
    assert list(result.cash_flows.payments) == approx([future[(ahead + 3) // 4 == year].sum() for year in (1, 2, 3)])


def test_the_oldest_origins_of_a_trapezium_owe_their_whole_tail_next_year():
    payments = np.tile(64 * 0.5 ** np.arange(4), (6, 1))
    result = xladdin.log_incremental(cumulate(payments), design="exponential", last_development=5)
    assert list(result.by_origin.reserve) == approx([6, 6, 6, 14, 30, 62])
    assert result.cash_flows.payments[1] == approx(6 + 6 + 4 + 8 + 16 + 32)
    assert noted(result, "overdue")


def test_a_wild_fit_gives_no_figure():
    payments = np.exp(np.random.default_rng(3).normal(0, 5, (5, 5)))
    with pytest.raises(Refusal, match="The fit fails"):
        xladdin.log_incremental(cumulate(payments))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"last_development": 12}, "cannot project beyond"),
        ({"last_development": 3}, "from 6, the triangle's last"),
        ({"design": "hoerl", "last_development": 10**9}, "to 100"),
        ({"design": "hoerl", "free_periods": 5}, "needs 3 development years"),
        ({"free_periods": 1}, "needs a curve"),
        ({"levels": "1999"}, 'names the origin "1999"'),
        ({"volume": [1, 2]}, "has 2 values, but the triangle has 7 origins"),
        ({"inflation_index": [1.1, 1]}, "spans 7 payment years"),
        ({"inflation_index": range(100, 107)}, "ends in 106, not 1"),
        ({"trends_from": 6}, "only in the payment years 0 to 5"),
        ({"future_trend": 0.02}, "Set 'trends_from'"),
        ({"shift": 5, "non_positive": "drop"}, "Leave out one"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(Refusal, match=message):
        xladdin.log_incremental(MOTOR, **options)


@given(paid_triangles(), st.floats(1e-3, 1e6))
def test_results_scale_with_the_currency_and_add_up(values, unit):
    result, scaled = xladdin.log_incremental(values), xladdin.log_incremental(unit * values)
    assert (scaled.reserve, scaled.standard_error) == approx((unit * result.reserve, unit * result.standard_error))
    assert result.cash_flows.payments.sum() == approx(result.reserve)
    assert result.standard_error <= result.by_origin.standard_error.sum()
