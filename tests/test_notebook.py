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
