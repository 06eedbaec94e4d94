import numpy as np
import pytest
from hypothesis import given
from pytest import approx

import xladdin
from tests.support.models import MOTOR, cut, noted, paid_triangles
from xladdin.data.refusal import Refusal

X = np.array([0.30, 0.42, 0.35, 0.50, 0.45])
ULR = np.array([0.62, 0.80, 0.71, 0.98, 0.84])
PREMIUM = np.array([100, 200, 150, 120, 300, 1000])


def trapezium(first=X, last=ULR, youngest=0.40):
    """Five finished origins and a new one."""
    return np.column_stack([[*first, youngest], [*last, np.nan]]) * PREMIUM[:, None]


def youngest(values=None, **options):
    values = trapezium() if values is None else values
    result = xladdin.loss_ratio_regression(values, **{"premium": PREMIUM, "ultimates": ULR * PREMIUM[:5]} | options)
    return result.by_origin.iloc[-1], result.lines.iloc[-1]


def test_line_and_range_of_five_points():
    origin, line = youngest()
    assert (line.slope, line.constant) == approx((0.686414, 0.108689), abs=1e-6)
    assert origin.ultimate == approx(783.254, abs=1e-3)
    assert (origin.reserve_low, origin.reserve_high) == approx((383.254 - 28.104, 383.254 + 28.104), abs=2e-3)


def test_predicting_the_ultimate_adds_one_to_the_slope():
    origin, line = youngest(predict="ultimate")
    assert (line.slope, origin.ultimate) == approx((1.686414, 783.254), rel=1e-6)


@pytest.mark.parametrize(
    ("line", "reserve"),
    [
        ("constant", (ULR - X).mean()),
        ("proportional", 0.4 * X @ (ULR - X) / (X @ X)),
        ("log-linear", np.exp(np.polyval(np.polyfit(np.log(X), np.log(ULR - X), 1), np.log(0.4)))),
    ],
)
def test_other_forms(line, reserve):
    assert youngest(line=line)[0].reserve == approx(1000 * reserve)


@pytest.mark.parametrize("regress_on", ["paid", "incurred", "outstanding"])
@pytest.mark.parametrize("predict", ["ibnr", "reserve", "ultimate"])
def test_every_pairing_of_paid_and_incurred(regress_on, predict):
    paid, incurred = np.array([*X, 0.4]), np.array([0.5, 0.7, 0.52, 0.9, 0.61, 0.66])
    x = {"paid": paid, "incurred": incurred, "outstanding": incurred - paid}[regress_on]
    known = {"ibnr": incurred, "reserve": paid, "ultimate": 0 * paid}[predict]
    expected = known[-1] + np.polyval(np.polyfit(x[:5], ULR - known[:5], 1), x[-1])
    origin, _ = youngest(incurred=trapezium(incurred[:5], youngest=0.66), regress_on=regress_on, predict=predict)
    assert origin.ultimate == approx(1000 * expected)


def test_a_given_line():
    origin, line = youngest(slopes=[0.5], constants=[0.2])
    assert (origin.reserve, line.basis) == (approx(400), "given")
    assert line.half_width == approx(np.abs(ULR - X - 0.5 * X - 0.2).max())


def test_the_own_point_enters_only_on_request():
    ultimates = [*ULR * PREMIUM[:5], 900]
    assert youngest(ultimates=ultimates)[0].ultimate == approx(783.254, abs=1e-3)
    with_own = np.polyval(np.polyfit([*X, 0.4], [*ULR, 0.9], 1), 0.4)
    assert youngest(ultimates=ultimates, own_point=True)[0].ultimate == approx(1000 * with_own)


def test_recovers_a_line_from_random_points():
    random = np.random.default_rng(0)
    x = random.uniform(0.2, 0.6, 100)
    values = np.column_stack([x, 1.7 * x + 0.1 + random.normal(0, 0.01, 100)])
    line = xladdin.loss_ratio_regression(cut(values), premium=np.ones(100)).lines.iloc[-1]
    assert (line.slope, line.constant) == approx((0.7, 0.1), abs=0.02)


def test_old_origins_keep_their_starting_ultimate_and_have_no_range():
    result = xladdin.loss_ratio_regression(MOTOR)
    assert list(result.by_origin.ultimate.iloc[:3]) == approx(list(xladdin.evaluate(MOTOR).by_origin.ultimate.iloc[:3]))
    assert list(result.by_origin.reserve_low.isna()) == [True] * 3 + [False] * 4
    assert noted(result, "accident years 0, 1 and 2", "kept") and noted(result, "no probability level")


def test_curves_supply_ultimates_and_points():
    ultimates = np.array([900, 700, 800, 1100, 600, 750.0])
    values = cut(np.outer(ultimates, 1 - np.exp(-((np.arange(1, 7) / 3) ** 1.5))))
    result = xladdin.loss_ratio_regression(values, ultimates_from="craighead", curve_points=True)
    assert list(result.by_origin.ultimate) == approx(ultimates)
    assert list(result.lines.curve_points) == [5, 4, 3, 0, 0, 0]
    assert noted(result, "fitted curves", "too narrow")


@pytest.mark.parametrize(
    ("values", "options", "reason"),
    [
        (trapezium(first=[0.3] * 5), {}, "same value"),
        (trapezium(youngest=0), {"line": "log-linear", "predict": "ultimate"}, "above zero"),
        (trapezium(), {"ultimates": [62, 160]}, "too few origins"),
    ],
)
def test_a_line_that_cannot_be_fitted_gives_no_figure(values, options, reason):
    result = xladdin.loss_ratio_regression(values, premium=PREMIUM, **options)
    assert result.reserve is None
    assert reason in result.notes[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"regress_on": "outstanding"}, "give the incurred triangle"),
        ({"slopes": [1]}, "1 slope and 0 constants"),
        ({"ultimates": [20_000] * 8}, "has 8 values"),
        ({"ultimates": [0.8, 0.9]}, "amounts, not loss ratios"),
        ({"ultimates": [20_000], "ultimates_from": "craighead"}, "Leave out one"),
        ({"chart_origin": 1999}, 'names the origin "1999"'),
    ],
)
def test_refusals(options, message):
    with pytest.raises(Refusal, match=message):
        xladdin.loss_ratio_regression(MOTOR, **options)


@given(paid_triangles())
def test_the_path_just_encloses_its_points(values):
    path = xladdin.loss_ratio_regression(values).path
    assert np.minimum(path.y - path.low, path.high - path.y).min() == approx(0, abs=1e-8)
