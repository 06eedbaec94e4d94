import numpy as np
import pytest
import scipy.optimize
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import xladdin
from tests.support.models import MOTOR, cumulate, cut, noted
from xladdin.data.refusal import Refusal
from xladdin.data.triangle import Triangle

YEARS = np.arange(1, 9)
PREMIUM = np.linspace(1000, 1700, 8)
LOSS_RATIOS = np.array([0.9, 0.7, 0.8, 1.1, 0.6, 0.75, 0.85, 0.95])
ULTIMATES = PREMIUM * LOSS_RATIOS


def weibull(b, c, years=YEARS):
    return 1 - np.exp(-((years / b) ** c))


def claims(b, c):
    return cut(np.outer(ULTIMATES, weibull(b, c)))


@settings(max_examples=15)
@given(st.floats(0.8, 8), st.floats(0.7, 2.5))
def test_recovers_a_shared_shape(b, c):
    result = xladdin.craighead(claims(b, c), premium=PREMIUM)
    assert list(result.shapes.iloc[0, 1:]) == approx([b, c], rel=1e-5)
    assert list(result.by_origin.loss_ratio) == approx(LOSS_RATIOS, rel=1e-5)


def test_recovers_the_shape_from_random_payments():
    noise = np.exp(np.random.default_rng(0).normal(0, 0.03, (8, 8)))
    result = xladdin.craighead(cumulate(np.outer(ULTIMATES, np.diff(weibull(3, 1.5), prepend=0)) * noise))
    assert list(result.shapes.iloc[0, 1:]) == approx([3, 1.5], rel=0.03)


def test_the_motor_triangle():
    result = xladdin.craighead(MOTOR)
    assert list(result.shapes.iloc[0, 1:]) == approx([2.49502, 1.14065], abs=1e-5)
    assert result.reserve == approx(32_813.3, abs=0.05)


@pytest.mark.parametrize("scheme", ["equal", "time", "recent"])
def test_weights_agree_with_a_search_over_all_parameters_at_once(scheme):
    premium = np.array([1.43, 1.45, 1.52, 1.35, 1.29, 1.47, 1.91]) * 10_000
    origin, age = np.nonzero(~np.isnan(MOTOR))
    weights = {"equal": np.ones(28), "time": age + 1, "recent": 0.9 ** (6 - origin - age)}[scheme]
    fit, _ = scipy.optimize.curve_fit(
        lambda years, b, c, *levels: np.array(levels)[origin] * weibull(b, c, years),
        age + 1.0,
        MOTOR[origin, age] / premium[origin],
        p0=[2, 1] + [1] * 7,
        sigma=weights**-0.5,
    )
    result = xladdin.craighead(MOTOR, premium=premium, weights=scheme)
    assert list(result.by_origin.loss_ratio) == approx(fit[2:], rel=1e-5)


def test_a_named_origin_gets_its_own_shape_and_leaves_the_others_alone():
    values = claims(3, 1.5)
    values[1] = claims(2, 0.9)[1]
    result = xladdin.craighead(values, own_shape=1)
    assert list(result.shapes.time_scale) == approx([3, 2, 3, 3, 3, 3, 3, 3])
    assert list(result.by_origin.ultimate) == approx(ULTIMATES)


def test_separate_shapes_for_the_origins_with_enough_points():
    scales = np.linspace(2, 3.4, 8)
    result = xladdin.craighead(cut(ULTIMATES[:, None] * weibull(scales[:, None], 1.5)), shape="separate")
    assert list(result.shapes.time_scale.iloc[:5]) == approx(scales[:5])
    assert list(result.shapes.basis) == ["own"] * 5 + ["shared"] * 3
    assert noted(result, "too few points", "accident years 5, 6 and 7")


def test_recovers_a_double_curve_from_quarters():
    years = np.arange(1, 33) / 4
    curve = 0.4 * weibull(0.8, 2, years) + 0.6 * weibull(4, 2.5, years)
    triangle = Triangle.of(cut(np.outer(ULTIMATES, curve), step=4, youngest_age=3), (), 3, 4, 4)
    result = xladdin.craighead(triangle, curve="double")
    assert list(result.shapes.iloc[0, 1:]) == approx([0.8, 2, 4, 2.5, 0.4])
    assert list(result.by_origin.ultimate) == approx(ULTIMATES)


def test_paid_and_incurred_share_an_ultimate():
    result = xladdin.craighead(claims(4, 1.6), incurred=claims(1.8, 1.2), premium=PREMIUM)
    assert list(result.shapes.iloc[0, 1:]) == approx([4, 1.6, 1.8, 1.2])
    assert list(result.by_origin.ibnr) == approx(ULTIMATES * (1 - weibull(1.8, 1.2)[::-1]))


def test_an_imposed_and_anchored_curve_grosses_up_the_latest_amount():
    result = xladdin.craighead(MOTOR, time_scale=3, steepness=1.5, anchor=True)
    assert list(result.by_origin.ultimate) == approx(np.diag(MOTOR[:, ::-1]) / weibull(3, 1.5)[6::-1])


def test_one_imposed_parameter_leaves_the_other_to_the_fit():
    assert list(xladdin.craighead(claims(3, 1.5), steepness=1.5).shapes.iloc[0, 1:]) == approx([3, 1.5])


def test_gaps_are_left_out():
    values = claims(3, 1.5)
    values[0, :2] = values[2, 3] = np.nan
    result = xladdin.craighead(Triangle.of(values))
    assert list(result.by_origin.ultimate) == approx(ULTIMATES)
    assert noted(result, "paid triangle is blank")


def test_amounts_that_never_level_off_give_no_figure():
    with pytest.raises(Refusal, match="do not level off"):
        xladdin.craighead(cut(np.outer(ULTIMATES, YEARS)))
    values = claims(3, 1.5)
    values[0] = 100 * YEARS
    result = xladdin.craighead(values, own_shape="0")
    assert result.reserve is None
    assert "accident year 0: the amounts do not level off" in result.notes[0]
    assert list(result.by_origin.ultimate.iloc[1:]) == approx(ULTIMATES[1:])


def test_a_search_that_is_cut_short_gives_no_figure(monkeypatch):
    search = scipy.optimize.least_squares
    monkeypatch.setattr(scipy.optimize, "least_squares", lambda *given, **named: search(*given, **named, max_nfev=2))
    with pytest.raises(Refusal, match="did not converge"):
        xladdin.craighead(MOTOR)


def test_an_origin_at_the_very_foot_of_its_curve_has_no_figure():
    result = xladdin.craighead(claims(4, 6))
    assert list(result.by_origin.reserve.isna()) == [False] * 7 + [True]
    assert "has not reached 0.1% of its ultimate for accident year 7" in result.notes[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"premium": [1, 2]}, "'premium' has 2 values"),
        ({"incurred": MOTOR[1:, :-1]}, "does not have the shape"),
        ({"curve": "double", "steepness": 1}, "describe a single curve"),
        ({"time_scale": 2, "steepness": 1, "shape": "separate"}, "fix every origin's shape"),
        ({"own_shape": "0,1,2,3,4"}, "too few amounts"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(Refusal, match=message):
        xladdin.craighead(MOTOR, **options)


def test_refuses_an_incurred_triangle_of_other_origins():
    with pytest.raises(Refusal, match="same origins"):
        xladdin.craighead(Triangle.of(MOTOR, tuple("abcdefg")), incurred=Triangle.of(MOTOR, tuple("bcdefgh")))
