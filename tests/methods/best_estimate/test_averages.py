import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import xladdin
from tests.support.calculator import BASE, peer_triangle, positive_triangles
from xladdin import Refusal


@pytest.mark.parametrize("sample", ["raa", "genins", "quarterly"])
@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ({}, {}),
        ({"average": "simple"}, {"average": "simple"}),
        *(({"average": f"last-{n}"}, {"n_periods": n}) for n in range(1, 6)),
        ({"average": "simple", "last": 4}, {"average": "simple", "n_periods": 4}),
        ({"average": "simple", "drop_high": 1, "drop_low": 2}, {"average": "simple", "drop_high": 1, "drop_low": 2}),
    ],
)
@pytest.mark.filterwarnings("ignore")
def test_factors_agree_with_chainladder(sample, ours, theirs):
    import chainladder as cl

    peer, values, period = peer_triangle(sample)
    expected = cl.Development(**theirs).fit(peer).ldf_.values.ravel()
    assert xladdin.averages(values, period=period, **ours).factors == pytest.approx(expected, rel=1e-9)


@pytest.mark.filterwarnings("ignore")
def test_ignoring_and_dropping_by_volume_agree_with_chainladder():
    import chainladder as cl

    peer, values, _ = peer_triangle("raa")
    weights = np.ones((10, 9))
    weights[1, 0] = 0
    expected = cl.Development(drop=("1982", 12)).fit(peer).ldf_.values.ravel()
    assert xladdin.averages(values, weights=weights).factors == pytest.approx(expected)
    expected = cl.Development(drop_high=True, drop_low=True).fit(peer).ldf_.values.ravel()
    assert xladdin.averages(values, drop_high=1, drop_low=1).factors == pytest.approx(expected)


def test_the_window_comes_before_the_exclusion():
    # The last three ratios are 168/110, 175/120 and 200/130, of which the first lies in the middle.
    assert xladdin.averages(BASE, last=3, drop_high=1, drop_low=1).factors[0] == pytest.approx(168 / 110)
    assert xladdin.averages(BASE, average="last-3", drop_high=1, drop_low=1).factors[0] == pytest.approx(168 / 110)


def test_an_ignored_ratio_does_not_widen_the_window():
    result = xladdin.averages(BASE, average="last-2", weights="1/1/1/0")
    assert result.factors[0] == pytest.approx(175 / 120)
    assert "1 ratio ignored" in result.notes[0]


def test_of_tied_ratios_only_one_is_dropped():
    tied = [[100, 200], [100, 200], [100, 110], [100, None]]
    assert xladdin.averages(tied, drop_high=1).factors == pytest.approx([1.55])
    level = [[100, 200], [10, 20], [1, 2], [100, None]]
    assert xladdin.averages(level, drop_high=1, drop_low=1).selected["ratios"].tolist() == [1]


def test_spread_of_the_guide_section_3_8():
    # Its step 2 -> 3 has a simple average of 1.05653 and a last ratio of 1.04175, which give the other ratio.
    result = xladdin.averages([[1, 2 * 1.05653 - 1.04175], [1, 1.04175], [1, None]])
    assert result.spreads.loc["simple", "0"] == pytest.approx(0.01479, abs=1.1e-5)
    assert np.isnan(result.spreads.loc["last-1", "0"])


def test_general_and_origin_weights_by_hand():
    result = xladdin.averages([[100, 200], [300, 450], [50, None]], weights="2/1", origin_weights="1,4")
    averages, spreads = result.averages["0"], result.spreads["0"]
    assert averages["simple"] == pytest.approx((2 * 2 + 1.5) / 3)
    assert averages["volume"] == pytest.approx((2 * 200 + 450) / 500)
    assert averages["origin-simple"] == pytest.approx((2 * 2 + 4 * 1.5) / 6)
    assert averages["origin-volume"] == pytest.approx((2 * 200 + 4 * 450) / 1400)
    assert spreads["volume"] == pytest.approx((0.4 * 2**2 + 0.6 * 1.5**2 - 1.7**2) ** 0.5)


def test_a_choice_per_column_and_own_factors():
    result = xladdin.averages(BASE, average="last-1,simple", own_factors=",,1.1", tail=1.05)
    assert result.factors == pytest.approx([200 / 130, (175 / 150 + 194 / 168 + 208 / 175) / 3, 1.1, 188 / 185])
    assert result.by_origin["ultimate"].iloc[2] == pytest.approx(208 * 1.1 * 188 / 185 * 1.05)


def test_extreme_ratios_are_named_and_a_pair_is_never_extreme():
    assert "1 extreme ratio" in xladdin.averages(BASE, extreme=1.45).notes[0]
    assert len(xladdin.averages([[10, 13], [10, 17], [10, None]], extreme=1).notes) == 1


def test_a_step_with_every_ratio_ignored_is_one_with_a_note():
    result = xladdin.averages(BASE, weights="1,1,1,0/1/1/1")
    assert result.factors[3] == 1
    assert any("No ratio is left" in note for note in result.notes)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"average": "median"}, "one of: simple"),
        ({"own_factors": "1,1,1,1,1"}, "only 4 steps"),
        ({"weights": "1,1"}, "has 1 row"),
        ({"weights": "1/-1/1/1"}, "at least 0"),
        ({"origin_weights": "1,2"}, "has 2 values"),
        ({"tail": 1.1, "tail_curve": "weibull"}, "both give a tail"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(Refusal, match=words):
        xladdin.averages(BASE, **options)


@given(positive_triangles(), st.integers(0, 2), st.floats(0.01, 100))
def test_averages_lie_among_their_ratios_whatever_the_scale_of_the_weights(values, drop, scale):
    result = xladdin.averages(values, drop_high=drop, drop_low=drop)
    assert (result.averages <= result.ratios.max() + 1e-9).all(axis=None)
    assert (result.averages >= result.ratios.min() - 1e-9).all(axis=None)
    weights = np.full((len(values), values.shape[1] - 1), scale)
    assert xladdin.averages(values, drop_high=drop, drop_low=drop, weights=weights).reserve == pytest.approx(
        result.reserve, abs=1e-6
    )


@pytest.mark.parametrize(
    ("options", "factor"),
    [
        ({"drop_high": 1}, (300 + 360 + 560) / 900),
        ({"drop_low": 1}, (300 + 200 + 560) / 700),
        ({"drop_high": 2, "drop_low": 1}, 1.4),
        ({"drop_high": 1, "drop_low": 2}, 1.5),
    ],
)
def test_the_highest_and_the_lowest_ratios_are_told_apart(options, factor):
    rows = [[200, 300], [100, 200], [300, 360], [400, 560], [100, None]]  # ratios of 1.5, 2, 1.2 and 1.4
    assert xladdin.averages(rows, **options).factors == pytest.approx([factor])
    assert xladdin.bornhuetter_ferguson(rows, prior=[500] * 5, **options).reserve == pytest.approx(500 - 500 / factor)
