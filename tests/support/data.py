"""Where test data come from."""

import csv
import json
from functools import cache
from importlib.util import find_spec
from operator import itemgetter
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data"
GUIDE_CSV = ROOT / "workbook_template" / "examples" / "guide.csv"
SHARED = ROOT.parent / "shared"
NO_SHARED = "needs the folder `shared` beside the checkout"
PUBLIC_TRIANGLES = {
    "GenIns": ("genins.csv", "values"),
    "MCLincurred": ("mcl.csv", "incurred"),
    "MW2008": ("mw2008.csv", "values"),
    "Mortgage": ("mortgage.csv", "values"),
    "RAA": ("raa.csv", "values"),
    "UKMotor": ("ukmotor.csv", "values"),
    "USAAincurred": ("usaa.csv", "incurred"),
    "qpaid": ("quarterly.csv", "paid"),
}
"""R ChainLadder's name for each triangle, with its file and column in the chainladder package."""


def case(name):
    """A JSON file under tests/data, such as "qis4/guide-example"."""
    return json.loads((DATA / f"{name}.json").read_text(encoding="utf-8"))


def shared(name):
    """A public data file that may not be committed, from the folder `shared` beside the checkout."""
    if not SHARED.exists():
        pytest.skip(f"{NO_SHARED}, for {name}")
    if not (path := SHARED / name).exists():
        pytest.fail(f"The folder `shared` is beside the checkout, but lacks {name}.")
    return path


def plain_triangle(path):
    """A CSV file with a header row and a column of labels as an array, without the product's reader."""
    with Path(path).open(encoding="utf-8", newline="") as file:
        return np.array([[float(cell or "nan") for cell in row[1:]] for row in list(csv.reader(file))[1:]])


def peer_file(name):
    """A data file that ships in the chainladder package, found without importing it."""
    return Path(find_spec("chainladder").origin).parent / "utils" / "data" / name


def public_triangle(name):
    """One of `PUBLIC_TRIANGLES` as an array, or "GenInsTrapezoid": the first seven development years of GenIns."""
    if name == "GenInsTrapezoid":
        return public_triangle("GenIns")[:, :7]
    file_name, column = PUBLIC_TRIANGLES[name]
    by_origin = {}
    with peer_file(file_name).open(encoding="utf-8", newline="") as file:
        for row in sorted(csv.DictReader(file), key=itemgetter("origin", "development")):
            by_origin.setdefault(row["origin"], []).append(float(row[column]))
    ages = max(map(len, by_origin.values()))
    return np.array([row + [np.nan] * (ages - len(row)) for row in by_origin.values()])


def public_csv(name, folder):
    """Write a public triangle into `folder`, with origins numbered from 1 and ages from 0, and return the path."""
    values, path = public_triangle(name), folder / f"{name}.csv"
    rows = [[origin, *np.where(np.isnan(row), None, row)] for origin, row in enumerate(values, 1)]
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([["origin", *range(values.shape[1])], *rows])
    return path


@cache
def cas_triangles():
    """The CAS Loss Reserve Database's paid triangles: {(GRCODE, LOB): 10 x 10 array}."""
    triangles = {}
    with peer_file("clrd.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            values = triangles.setdefault((row["GRCODE"], row["LOB"]), np.full((10, 10), np.nan))
            values[int(row["AccidentYear"]) - 1988, int(row["DevelopmentLag"]) - 1] = float(row["CumPaidLoss"])
    return triangles
