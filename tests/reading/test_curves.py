"""Interest curves, and the Solvency II shocks against EIOPA's own sheets."""

from datetime import date

import openpyxl
import pandas as pd
import pytest

from tests.support.data import shared
from xladdin import Refusal
from xladdin.reading.curves import eiopa
from xladdin.reading.curves.dating import stated_days
from xladdin.reading.curves.rates import read_curves
from xladdin.reading.files.workbook_files import WorkbookFile
from xladdin.reserving.solvency.shocks import shocked_curves

EIOPA = "data/eiopa/EIOPA_RFR_20240331_Term_Structures.xlsx"


@pytest.fixture(scope="module")
def published():
    book = openpyxl.load_workbook(shared(EIOPA), read_only=True, data_only=True)

    def columns(name):
        rows = list(book[name].iter_rows(max_row=160, values_only=True))
        return {country: [row[c] for row in rows[10:]] for c, country in enumerate(rows[1]) if c > 1 and country}

    return {name: columns(name) for name in book.sheetnames if "spot" in name.lower()}


def test_every_countrys_shocks_equal_eiopas_four_sheets(published):
    grids = [WorkbookFile(shared(EIOPA)).read(name) for name in (eiopa.BASIC, eiopa.ADJUSTED)]
    assert len(countries := eiopa.eiopa_countries(shared(EIOPA))) == 53
    for country in countries:
        basic, adjusted = (eiopa._curve(grid, country)[2] for grid in grids)
        for kind, rates in (("NO", None), ("WITH", adjusted)):
            curves = shocked_curves(basic, country, rates, eiopa.PLACES)
            for shock, ours in (("UP", curves.up), ("DOWN", curves.down)):
                assert list(ours) == pytest.approx(published[f"Spot_{kind}_VA_shock_{shock}"][country], abs=1e-12)


def test_a_country_by_its_code_with_the_adjustment(published):
    curves = read_curves(shared(EIOPA), "pl", True)
    assert list(curves.up) == pytest.approx(published["Spot_WITH_VA_shock_UP"]["Poland"], abs=1e-12)
    assert curves.name == "EIOPA Poland 2024-03-31, with volatility adjustment"
    with pytest.raises(Refusal, match="Poland"):
        read_curves(shared(EIOPA), "Polen")


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (path := tmp_path / "spot.csv").write_text(text.replace("/", "\n"), encoding="utf-8")
        return read_curves(path, **options)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "1,-0.005/2,0.01/3,0.025",
        "Euro curve/Laufzeit;Zins/1;-0,5%/2;1,000 %//3;2,5%/Quelle: Bank",
        "maturity,rate in %/1,-0.5/2,1/3,2.5",
        "term,spot/1Y,-0.005/2Y,0.01/3Y,0.025",
        "months,spot/12,-0.005/24,0.01/36,0.025",
        "maturity,rate/1,-0.005/3,0.025",
        "rate,maturity/-0.005,1/0.01,2/0.025,3",
        "rate/-0.005/0.01/0.025",
        "1,2,3/-0.005,0.01,0.025",
    ],
)
def test_files_of_rates_and_their_shocks_by_hand(read, text):
    curves = read(text)
    assert curves.standard == pytest.approx((-0.005, 0.01, 0.025)) and "spot.csv" in curves.name
    assert curves.up[:3] == pytest.approx((0.005, 0.02, 0.025 * 1.64))
    assert curves.down[:3] == pytest.approx((-0.005, 0.01 * 0.35, 0.025 * 0.44))


@pytest.mark.parametrize(
    "text, words",
    [
        ("1,0.5/2,0.75", "curve_unit"),
        ("1,0.01/2,n.a./3,0.02", "line 2, column 2"),
        ("1,0.01/2,0.02/3,#N/A", "line 3, column 2"),
        ("1,0.01/1,0.02", "line 2, column 1"),
        ("2024,0.01/2025,0.02", "start at 1"),
        ("1,-100%/2,1%", "above -100%"),
        ("1,0.01,0.02/2,0.01,0.02/3,0.01,0.02", "one set of rates"),
    ],
)
def test_bad_files(read, text, words):
    with pytest.raises(Refusal, match=words):
        read(text.replace("#N/A", "#NV"))


def test_python_objects_and_typed_lists():
    for curve in ("1%, 2%", [0.01, 0.02], {1: 0.01, 2: 0.02}, pd.Series([0.01, 0.02]), pd.Series([0.01, 0.02], [1, 2])):
        assert read_curves(curve).standard == (0.01, 0.02)
    for curve, options in (("0,5%", {}), ("3", {}), ("3%", {"country": "Euro"})):
        with pytest.raises(Refusal):
            read_curves(curve, **options)


@pytest.mark.parametrize(("code", "up"), [("31_12_2026", 0.03 * 1.61 + 0.0214), ("31_1_2027", 0.07)])
def test_eiopas_shocked_sheets_serve_the_rules_of_2027_only_from_their_day(tmp_path, code, up):
    book = openpyxl.Workbook()
    for name, rate in {eiopa.BASIC: 0.03, "Spot_NO_VA_shock_UP": 0.07, "Spot_NO_VA_shock_DOWN": 0.01}.items():
        sheet = book.create_sheet(name)
        for row in (["x"], [None, None, "Euro"], [None, None, f"EUR_{code}_SWP"], [None, 1, rate]):
            sheet.append(row)
    book.save(path := tmp_path / "eiopa.xlsx")
    assert read_curves(path, rules="2027").up[0] == pytest.approx(up)
    assert read_curves(read_curves(path, rules="2027"), rules="2027").up[0] == pytest.approx(up)
    assert read_curves(path).up[0] == pytest.approx(0.051)


def test_a_workbooks_curve_is_shocked_anew_and_rules_need_a_curve():
    later = read_curves(shocked_curves([0.03], "ours", adjusted=[0.032]), rules="2027")
    assert (later.down[0], later.basic) == (pytest.approx(0.001 + 0.002), (0.03,))
    assert read_curves(later, rules="2016").down[0] == pytest.approx(0.0075 + 0.002)
    with pytest.raises(Refusal, match="Give 'curve' too"):
        read_curves(rules="2027")


@pytest.mark.parametrize(
    "text",
    [
        "EIOPA Euro 2024-03-31, no adjustment",
        "RFR_20240331_x.csv",
        "at 31.03.2024",
        "3/31/2024",
        "EIOPA, 31 March 2024",
        "March 2024",
        "March 31, 2024",
        "euro-2024-03.csv",
    ],
)
def test_the_date_in_a_curves_source(text):
    assert stated_days(text) == [date(2024, 3, 31)]
    assert stated_days("Rates as given. EIOPA 2024, with the 2027 table") == []
