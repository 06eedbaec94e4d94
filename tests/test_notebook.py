"""What an analyst in a notebook expects."""

import chainladder as cl
import numpy as np
import pandas as pd
import pytest

import xladdin
from xladdin import Refusal


@pytest.mark.parametrize(
    "make",
    [
        lambda: cl.load_sample("genins"),
        lambda: cl.load_sample("raa").cum_to_incr(),
        lambda: cl.load_sample("raa").dev_to_val(),
        lambda: cl.load_sample("quarterly")["incurred"],
        lambda: cl.load_sample("quarterly")["incurred"].grain("OYDY"),
    ],
)
def test_a_chainladder_triangle_is_input(make):
    triangle = make()
    expected = np.nansum(cl.Chainladder().fit(triangle.incr_to_cum().val_to_dev()).ibnr_.values)
    assert xladdin.evaluate(triangle).reserve == pytest.approx(expected)


def test_its_columns_and_its_index_are_measures_and_segments():
    lines = cl.load_sample("clrd").groupby("LOB").sum()[["CumPaidLoss", "IncurLoss"]]
    expected = cl.Chainladder().fit(lines["CumPaidLoss"]).ibnr_
    assert xladdin.portfolio(lines, by="LOB").reserve == pytest.approx(np.nansum(expected.values))
    assert (
        xladdin.review(lines.loc["ppauto"]).case_reserve
        == (lines["IncurLoss"] - lines["CumPaidLoss"]).loc["ppauto"].latest_diagonal.sum()
    )
    with pytest.raises(Refusal, match="factors"):
        xladdin.evaluate(lines["CumPaidLoss"].link_ratio)


def test_a_result_shows_as_tables_and_labels_stay_text():
    result = xladdin.evaluate(pd.DataFrame([[100, 150, 175], [110, 168, None], [120, None, None]], ["<b>", "y", "z"]))
    html = result._repr_html_()
    assert "<td>Reserve without tail</td><td>120.00</td>" in html and "<td>&lt;b&gt;</td>" in html and "<b>" not in html


def book(**columns):
    """Four years; each column is its value by age."""
    cells = [(year, age) for year in range(2020, 2024) for age in range(2024 - year)]
    return pd.DataFrame(
        {"origin": year, "valuation": year + age} | {name: values[age] for name, values in columns.items()}
        for year, age in cells
    )


def peer(frame, cumulative):
    return cl.Triangle(frame, "origin", "valuation", [*frame.columns[2:]], cumulative=cumulative)


@pytest.mark.parametrize("options", [{}, {"incremental": True}])
def test_an_incremental_triangle_is_added_up_once_and_its_balances_never(options):
    frame = book(incremental_paid=[50, 30, 15, 5], case_reserve=[40, 15, 4, 0], premium=[120] * 4)
    running = book(paid=[50, 80, 95, 100], case_reserve=[40, 15, 4, 0], premium=[120] * 4)
    for triangle in (peer(frame, False), peer(running, True).cum_to_incr()):
        result = xladdin.review(triangle, **options)
        assert (result.paid, result.case_reserve) == (325, 59)
        assert xladdin.bornhuetter_ferguson(triangle, loss_ratio=0.5, **options).reserve == pytest.approx(60 * 0.75)


def test_premium_as_a_triangle_and_zeros_as_blanks():
    triangle = peer(book(paid=[50, 80, 95, 100], case_reserve=[40, 15, 0, 0], premium=[120] * 4), True)
    for premium in (triangle["premium"], triangle["premium"].latest_diagonal):
        result = xladdin.bornhuetter_ferguson(triangle["paid"], premium=premium, loss_ratio=0.5)
        assert result.reserve == pytest.approx(45)
    assert xladdin.review(triangle).case_reserve == 55
    assert "<td>150.00</td>" in xladdin.mack([triangle["paid"], triangle["paid"] * 2])._repr_html_()


def test_what_a_triangle_says_of_itself_is_not_overruled_or_lost():
    raa = cl.load_sample("raa")
    with pytest.raises(Refusal, match="cumulative=False"):
        xladdin.mack(raa, incremental=True)
    with pytest.raises(Refusal, match="would be ignored"):
        xladdin.mack(cl.TailConstant(1.1).fit_transform(raa))
