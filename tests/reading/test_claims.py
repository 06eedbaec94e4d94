"""A claims table to its five triangles."""

import csv
from collections import Counter
from datetime import date, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import xladdin
from tests.support.data import peer_file
from xladdin import Refusal

N = np.nan
TABLE = """Line of business,Claim ID,Occurrence date,Reporting date,Booking date,Claims payment,Number of paid claims,\
Outstanding reserve change,Code,Group
Motor,A,2021-03-15,2021-04-01,2021-04-02,0,0,100,X,P
Motor,A,2021-03-15,2021-04-01,2022-02-20,60,1,-60,X,P
Motor,A,2021-03-15,2021-04-01,2023-12-31,50.5,0,-40,X,P
Home,B,2021-12-30,2022-01-15,2022-03-01,1200,1,0,Y,P
Motor,C,2023-06-01,2023-06-20,2023-07-01,10,1,30,X,Q
Motor,C,2023-06-01,2023-06-20,2024-01-01,35,0,-30,X,Q
"""
PAID = [[0, 1260, 1310.5], [0, 0, N], [10, N, N]]


@pytest.fixture
def made(tmp_path):
    def made(text=TABLE, saved_as="utf-8", **options):
        (path := tmp_path / "claims.csv").write_bytes(text.encode(saved_as))
        return xladdin.triangle(path, **{"valuation": "2023-12-31"} | options)

    return made


@pytest.mark.parametrize(
    "options, rows",
    [
        ({}, PAID),
        ({"type": "incurred-booking"}, [[100, 1300, 1310.5], [0, 0, N], [40, N, N]]),
        ({"type": "incurred-reporting"}, [[110.5, 1310.5, 1310.5], [0, 0, N], [40, N, N]]),
        ({"type": "paid-count"}, [[0, 2, 2], [0, 0, N], [1, N, N]]),
        ({"type": "reported-count"}, [[1, 2, 2], [0, 0, N], [1, N, N]]),
        ({"line": "motor", "code": "X;Y", "group": "P"}, [[0, 60, 110.5], [0, 0, N], [0, N, N]]),
        ({"valuation": "2022-06"}, [[0, 60], [1200, N]]),
        ({"valuation": 2022, "development_period": "half-year"}, [[0, 0, 1260, 1260], [0, 0, N, N]]),
        ({"first_origin": 2023, "period": "half-year"}, [[0, 10], [0, N]]),
    ],
)
def test_types_filters_and_periods_by_hand(made, options, rows):
    result = made(**options)
    np.testing.assert_array_equal(result.cumulative, rows)
    assert list(result.reconciliation.iloc[-1]) == [0, 0]


def test_the_reconciliation_accounts_for_every_row(made):
    result = made(line="Motor")
    assert result.reconciliation.to_numpy().tolist() == [[6, 1355.5], [-1, -1200], [-1, -35], [4, 120.5], [0, 0]]
    assert result.notes == ["1 row dated after 2023-12 left out."] and list(result.cumulative.index)[1] == "2022"


def test_a_blank_amount_is_noted(made):
    assert "counts as 0, in 1 row" in made(TABLE.replace("1200", "NaN")).notes[-1]


def rewritten(dates="%Y-%m-%d", separator=",", amounts=str):
    header, *rows = (line.split(",") for line in TABLE.splitlines())
    rows = [[*r[:2], *(f"{date.fromisoformat(d):{dates}}" for d in r[2:5]), amounts(r[5]), *r[6:]] for r in rows]
    return "".join(separator.join(row) + "\r\n" for row in [header, *rows])


@pytest.mark.parametrize(
    "text, encoding",
    [
        *(
            (rewritten(dates), "utf-8-sig")
            for dates in ("%d/%m/%Y", "%m/%d/%y", "%d-%b-%Y", "%Y%m%d", "%Y-%m-%d 23:59")
        ),
        (rewritten("%d.%m.%Y", ";", lambda a: a.replace(".", ",")), "cp1252"),
        (rewritten(separator="\t", amounts=lambda a: f"€ {float(a):,.2f}"), "utf-16"),
        ("Claims, as exported\n\n" + TABLE.replace("\nHome", "\n\n,,,,,,,,,\nHome") + "\nSource: ledger\n", "utf-8"),
        (TABLE + "Total,,,,,1355.5,3,0,,\n", "utf-8"),
        (TABLE.replace("Claims payment", " PAID ").replace("Home", '"Ho\nme"'), "utf-8"),
    ],
)
def test_as_people_save_it(made, text, encoding):
    np.testing.assert_array_equal(made(text, encoding).cumulative, PAID)


def test_a_sheet_and_a_dataframe(made, tmp_path):
    made()
    frame = pd.read_csv(tmp_path / "claims.csv", parse_dates=[2, 3, 4]).rename(columns={"Booking date": "when"})
    frame.to_excel(tmp_path / "claims.xlsx", index=False, startrow=2)
    for source in (frame, tmp_path / "claims.xlsx"):
        np.testing.assert_array_equal(xladdin.triangle(source, date="When", valuation=2023).cumulative, PAID)


def test_rows_that_make_no_sense_are_named_by_line_and_left_out_only_on_request(made):
    text = "Title\n\n" + TABLE.replace("2022-02-20", "2020-02-20").replace("1200", "12OO").replace("07-01", "02-30")
    with pytest.raises(Refusal) as refusal:
        made(text)
    result = made(text, skip_bad_rows=True)
    for words in ("no date in line 8", "no number in line 7", 'before "Occurrence date" in line 5'):
        assert words in str(refusal.value) and words in result.notes[0]
    assert (result.triangle_total, result.rows_left_out) == (50.5, 4)


@pytest.mark.parametrize(
    "text, options, words",
    [
        ("origin,date,paid\n01/02/2022,13/04/2022,5\n", {}, "line 2, column 1 .*date_order"),
        ("origin,date,paid\n13/01/2022,2023-01-01,5\n01/14/2022,2023-01-01,5\n", {}, "line 3, column 1"),
        ("origin,date,paid\n2021,2023-01-01,5\n", {"period": "quarter"}, "spans several periods"),
        ("origin,date,paid\n1901-01-01,2023-01-01,5\n", {"period": "month"}, "limit is 1,200"),
        ("origin,date,paid\n2021-01-01,2023-01-01,1,500\n", {}, "line 2 has 4 cells"),
        ("origin;date;paid\n2021-01-01;2023-01-01;1.500\n", {}, "option 'decimal'"),
        ("origin,date,paid\n", {}, "no rows"),
        (TABLE, {"line": "Marine"}, "Home and Motor"),
        (TABLE, {"value": "Cost"}, 'no column "Cost"'),
        (TABLE, {"valuation": "2020"}, "No row is left"),
        (TABLE, {"period": "month", "development_period": "year"}, "longer"),
    ],
)
def test_refusals(made, text, options, words):
    with pytest.raises(Refusal, match=words):
        made(text, **options)


def test_the_order_of_dates_is_decided_for_each_column(made):
    text = "origin,date,paid\n01/02/2023,04/13/2023,5\n"
    result = made(text, date_order="day-first", period="month", valuation="2023-04")
    assert list(result.cumulative.loc["2023-02"]) == [0, 0, 5]


@given(
    st.lists(st.tuples(st.integers(0, 900), st.integers(0, 700), st.integers(-500, 5000)), min_size=1, max_size=30),
    st.sampled_from([("year", 12), ("half-year", 6), ("quarter", 3)]),
    st.sampled_from([("quarter", 3), ("month", 1)]),
    st.integers(1, 12),
)
def test_against_a_plain_count(claims, origin_period, development, month):
    start, expected = date(2019, 1, 1), Counter()
    rows = [(start + timedelta(a), start + timedelta(a + b), amount) for a, b, amount in [(0, 0, 1), *claims]]
    for occurred, paid, amount in rows:
        origin, booked = (12 * (2021 - day.year) + month - day.month for day in (occurred, paid))
        first = (origin // origin_period[1] + 1) * origin_period[1] - 1
        if booked >= 0:
            expected[-1 - origin // origin_period[1], (first - booked) // development[1]] += amount
    options = {"period": origin_period[0], "development_period": development[0], "valuation": f"2021-{month}"}
    found = xladdin.triangle([("origin", "date", "paid"), *rows], **options).incremental.fillna(0).to_numpy()
    assert {cell: found[cell] for cell in expected} == expected and np.abs(found).sum() == sum(
        map(abs, expected.values())
    )


@pytest.mark.parametrize(
    "period, development, grain", [("year", "year", "OYDY"), ("year", "quarter", "OYDQ"), ("month", "month", "OMDM")]
)
def test_prism_agrees_with_chainladder_through_the_command(qis4, tmp_path, period, development, grain):
    import chainladder as cl

    frame = pd.read_csv(peer_file("prism.csv"))
    peer = cl.Triangle(frame, origin="AccidentDate", development="PaymentDate", columns="Paid", cumulative=False)
    expected = np.nan_to_num(peer.grain(grain).incr_to_cum().set_backend("numpy").values[0, 0])
    columns = ["--origin", "AccidentDate", "--date", "PaymentDate", "--value", "Paid", "--valuation", "2017-12-31"]
    periods = ["--period", period, "--development-period", development]
    assert qis4("triangle", peer_file("prism.csv"), *columns, *periods, "-o", tmp_path / "out.csv")[0] == 0
    with (tmp_path / "out.csv").open(encoding="utf-8", newline="") as file:
        found = [[float(cell or 0) for cell in row[1:]] for row in list(csv.reader(file))[1:]]
    np.testing.assert_allclose(found, expected, rtol=1e-12)
    assert f"development {development}s" in dict(xladdin.evaluate(tmp_path / "out.csv").settings)["Triangle"]


@pytest.mark.parametrize("skip", [False, True])
@pytest.mark.parametrize("column", "BC")
def test_a_formula_without_a_value_is_named_and_never_left_out(tmp_path, column, skip):
    book = openpyxl.Workbook()
    for row in [["Occurred", "Booked", "Amount"], *[["2022-01-01", f"{year}-06-01", 100] for year in (2022, 2023)]]:
        book.active.append(row)
    book.active[f"{column}3"] = f"={column}2"
    book.save(path := tmp_path / "claims.xlsx")
    with pytest.raises(Refusal, match=f"{column}3 holds a formula with no saved value"):
        xladdin.triangle(path, origin="Occurred", date="Booked", value="Amount", skip_bad_rows=skip)
