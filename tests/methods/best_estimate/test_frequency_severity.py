import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given

import xladdin
from tests.support.data import case, peer_file
from tests.support.incurred import cas_segments, same, scaled, segment_of, shaped_segments
from tests.support.models import noted
from xladdin import Refusal
from xladdin.reserving.development.chain_ladder import chain_ladder
from xladdin.reserving.incurred.frequency_severity import frequency_severity

PAID, INCURRED = [[100, 300], [160]], [[400, 600], [720]]
REPORTED, CLOSED = [[40, 50], [60]], [[20, 50], [20]]
XYZ = peer_file("friedland_xyz_auto_bi.csv")
COUNTS = {"reported_count": "Reported Claim Counts", "closed_count": "Closed Claim Counts"}


@pytest.mark.parametrize(
    ("name", "file", "options"),
    [
        ("collision", peer_file("friedland_auto_freq_sev.csv"), {"value": "Reported Claims", **COUNTS}),
        ("xyz", XYZ, {}),
    ],
)
def test_friedlands_exhibits(name, file, options):
    book = case(f"incurred/frequency-severity-{name}")
    given, expected = book["inputs"], book["expected"]
    factors = {
        f"{key}_factors": np.divide(given[f"{key}_to_ultimate"][:-1], given[f"{key}_to_ultimate"][1:])
        for key in ("reported", "closed", "severity")
    }
    found = xladdin.frequency_severity(file, closed_weight=given["weight_on_closed"], **factors, **options).by_origin
    found["ultimate_severity"] *= given["severity_unit"]
    for key, values in expected.items():
        assert list(found[key]) == pytest.approx(values, abs=1), key


def test_each_basis_by_hand():
    # Counts go to 75 as reported and 50 as closed. The average grows from 12 by 1.2, or as paid from 8 by 1.2.
    segment = segment_of(PAID, INCURRED, REPORTED, CLOSED)
    result = xladdin.frequency_severity(segment)
    same([result.by_origin.ultimate, result.by_origin.reserve], [[600, 900], [300, 740]])
    same(result.ibnr, 180)
    same(frequency_severity(segment, closed_weight=0.2).ultimate, [600, 70 * 14.4])
    same(frequency_severity(segment, basis="paid").ultimate, [300, 62.5 * 9.6])
    same(frequency_severity(segment_of(PAID, closed=CLOSED)).ultimate, [300, 50 * 9.6])
    same(frequency_severity(segment_of(PAID, INCURRED, REPORTED)).ultimate, [600, 75 * 14.4])
    tailed = frequency_severity(segment, reported_tail=1.2, closed_tail=1.4, severity_tail=1.5)
    same(tailed.ultimate, [65 * 18, 80 * 21.6])


def test_incurred_alone_gives_ibnr_and_says_so():
    alone, beside = (xladdin.frequency_severity(XYZ, **options) for options in ({"measure": "incurred"}, {}))
    same([alone.ultimate, alone.reserve], [beside.ultimate, beside.ibnr])
    labels = [f.label for f in alone.figures] + [c.label for t in alone.tables for c in t.columns]
    assert not re.search("paid|reserve", " ".join(labels), re.I) and noted(alone, "case reserves come on top")


def test_a_latest_count_of_zero_gives_no_estimate_and_no_total():
    result = xladdin.frequency_severity(PAID, closed_count=[[20, 50], [0]])
    same(result.by_origin.ultimate, [300, np.nan])
    assert result.reserve is None and "no estimate for accident year 1" in result.notes[0]


def test_a_closed_count_of_zero_gets_no_weight_and_open_claims_call_for_a_tail():
    model = frequency_severity(segment_of(PAID, INCURRED, REPORTED, [[20, 40], [0]]))
    same(model.ultimate_count, [45, 75])
    assert noted(model, "the whole weight") and noted(model, "closed tail of 1.250")


def test_options_for_counts_that_are_not_given_are_named():
    result = xladdin.frequency_severity(PAID, closed_count=CLOSED, reported_tail=1.1, closed_weight=0.3)
    assert noted(result, "'reported_tail' is not used") and noted(result, "'closed_weight' is not used")


@given(shaped_segments())
def test_it_scales_and_a_constant_average_leaves_the_chain_ladder(segment):
    same(frequency_severity(scaled(segment, 1000)).ultimate, 1000 * frequency_severity(segment).ultimate)
    counted = segment_of(segment.triangle, closed=segment.triangle.values / 7)
    same(frequency_severity(counted).ultimate, chain_ladder(segment.triangle).reserves.ultimate)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"reported_count": REPORTED}, "needs closed counts beside paid"),
        ({"closed_count": CLOSED, "basis": "incurred"}, "needs incurred claims"),
        ({"closed_count": CLOSED, "measure": "count"}, "needs amounts"),
        ({"closed_count": CLOSED, "measure": "incurred", "basis": "paid"}, "Give the paid triangle"),
        ({"closed_count": [[0, 0], [0]]}, "every origin's latest count is 0"),
        ({"closed_count": [[20, 50], [-1]]}, "negative"),
        ({"closed_count": [[1, 50], [20]], "reported_count": REPORTED, "incurred": INCURRED}, "runs away"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(Refusal, match=words):
        xladdin.frequency_severity(PAID, **options)


@pytest.mark.parametrize("basis", ["paid", "incurred"])
def test_every_cas_segment_gets_a_bounded_answer_or_a_reason(basis):
    answered = 0
    for segment in cas_segments()[basis == "paid" :: 2]:
        try:
            model = frequency_severity(segment, basis=basis)
        except Refusal as refusal:
            assert str(refusal).startswith(("Frequency-severity", "The factor of"))
            continue
        answered += 1
        plain = chain_ladder(segment.triangle if basis == "paid" else segment.incurred).reserves
        assert np.nansum(np.abs(model.ultimate)) <= 4.1 * np.abs([plain.latest, plain.ultimate]).max(axis=0).sum()
        assert np.isfinite(model.ultimate).all() or noted(model, "no estimate")
    assert answered > 275


def table(**columns):
    cells = {"origin": [2021, 2021, 2021, 2022, 2022, 2023], "lag": [0, 1, 2, 0, 1, 0]}
    amounts = {"Paid": [100, 200, 250, 110, 220, 120], "Incurred": [200, 240, 250, 220, 260, 240]}
    return pd.DataFrame(cells | amounts | columns)


OPENED, SHUT = [20, 24, 25, 22, 26, 24], [10, 20, 25, 11, 22, 12]


@pytest.mark.parametrize(
    ("reported", "closed"),
    [
        ("reported_count", "closed_count"),
        ("Number of claims notified", "Number of claims settled"),
        ("Anzahl gemeldet", "Anzahl geschlossen"),
        ("Reported", "Closed"),
    ],
)
def test_counts_are_found_by_their_column_names(reported, closed):
    result = xladdin.frequency_severity(table(**{reported: OPENED, closed: SHUT, "Open count": SHUT}))
    same([result.counts.reported, result.counts.closed], [[25, 26, 24], [25, 22, 12]])
    assert noted(result, f'The closed count is taken from "{closed}"')


@pytest.mark.parametrize(
    "names",
    [
        ["Claim count"],
        ["Closed without payment count"],
        ["Closed"],
        ["Closed count", "Settled count"],
        ["Closed count ratio"],
    ],
)
def test_a_name_that_leaves_a_doubt_is_not_taken(names):
    with pytest.raises(Refusal, match="needs closed counts"):
        xladdin.frequency_severity(table(**dict.fromkeys(names, SHUT)))


def test_compare_uses_the_counts_and_is_not_stopped_by_faulty_ones():
    methods = "mack,frequency-severity"
    assert "frequency-severity" in xladdin.compare(table(closed_count=SHUT), methods=methods).totals.index
    result = xladdin.compare(table(closed_count=[*SHUT[:-1], "n.a."]), methods=methods)
    assert list(result.totals.index) == ["mack"] and noted(result, 'not taken from "closed_count"')
