"""The calculator's triangle: from the claims, on their sheet or in a file, or as the user typed it."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...data.calendar import Timeline, month_name
from ...data.refusal import Refusal
from ...data.triangle import Triangle
from ...reading.cells.labels import calendar_months, period_name
from ...reading.claims.columns import CLAIMS_OPTIONS, FILTERS
from ...reading.claims.table import ClaimsTriangle, read_claims
from ...reading.grid import Grid, cell_refusal, describe, is_blank
from ...reading.layouts.triangles import read_triangle
from . import sheets as at
from .settings import ROW_OF


@dataclass(frozen=True)
class Data:
    triangle: Triangle
    timeline: Timeline
    is_count: bool
    subject: str
    """What the triangle is of, without its valuation date: choices hold as long as this does."""
    described: list[tuple[str, str]]
    claims: ClaimsTriangle | None = None


def setting_refusal(name: str, complaint: str) -> Refusal:
    return cell_refusal(at.SETTINGS, (ROW_OF[name], 2), complaint)


def read_data(sheets: at.Sheets, settings: dict[str, Any]) -> Data:
    data = (_own_triangle if settings["source"] == "own triangle" else _from_claims)(sheets, settings)
    if (size := max(data.triangle.values.shape)) > at.MOST_PERIODS:
        raise Refusal(
            f"The triangle has {size} periods, and the calculator takes {at.MOST_PERIODS}. Use longer periods or a "
            "later first origin, or `qis4 triangle` and `qis4 run`.",
            sheet=at.SETTINGS,
        )
    return data


def _under_the_title(grid: Grid) -> Grid:
    skipped = max(at.HEADER_ROW - grid.top, 0)
    return replace(grid, rows=grid.rows[skipped:], top=grid.top + skipped)


def _from_claims(sheets: at.Sheets, settings: dict[str, Any]) -> Data:
    source: Grid | str = (settings["file"] or "").strip().strip('"') or _under_the_title(sheets[at.CLAIMS])
    # Windows would log on to whichever server a workbook names.
    if isinstance(source, str) and (re.match(r"[\\/][\\/?]", source) or not Path(source).is_absolute()):
        raise setting_refusal(
            "file", f"{describe(source)}. Enter a full name such as C:\\Data\\claims.csv. Give a share a drive letter."
        )
    options = {option.name: settings.get(option.name) for option in CLAIMS_OPTIONS}
    claims = read_claims(source, **options | {"skip_bad_rows": settings["skip"] == "yes"})
    triangle = claims.triangle
    if triangle.origin_count < 2:
        raise setting_refusal("period", "gives only one origin period up to the valuation date. Choose a shorter one.")
    if "reserve_change" in claims.kind.amounts:
        note = "The triangle is incurred, so the reserve is on top of the case reserves and is timed as it is booked."
        triangle = replace(triangle, notes=(*triangle.notes, note))
    filters = [f"{name} {settings[name]}" for name in FILTERS if settings[name]]
    subject = ", ".join([settings["type"], f"by {triangle.period}", *filters])
    return Data(triangle, claims.timeline, claims.kind.is_count, subject, claims.described, claims)


def _own_triangle(sheets: at.Sheets, settings: dict[str, Any]) -> Data:
    grid = _under_the_title(sheets[at.OWN_TRIANGLE])
    if all(is_blank(cell) for row in grid.rows for cell in row):
        raise cell_refusal(at.OWN_TRIANGLE, (at.HEADER_ROW, 1), "is blank. Paste the triangle here, with its labels.")
    incremental, period = settings["own_form"] == "incremental", settings["development_period"]
    triangle = read_triangle(grid, incremental=incremental, period=period, decimal=settings["decimal"])
    months = 12 // triangle.periods_per_year
    timeline = Timeline(_valuation(triangle, months, settings["valuation"]), months)
    # Excel hands a date over as a number, and a saved file as a date. Choices need one name for both.
    if not triangle.labels or all(re.fullmatch(r"\d{5}|\d{4}-\d\d-\d\d", label) for label in triangle.labels):
        names = (period_name(start, months * triangle.step) for start in timeline.origin_starts(triangle).tolist())
        triangle = replace(triangle, labels=tuple(names))
    subject = f"own triangle of {settings['own_unit']}, by {triangle.period}"
    described = [("Triangle", subject), ("Valuation month", month_name(timeline.valuation))]
    return Data(triangle, timeline, settings["own_unit"] == "counts", subject, described)


def _valuation(triangle: Triangle, months: int, given: range | None) -> int:
    named = calendar_months(triangle.labels) if triangle.labels else None
    length, age = months * triangle.step, months * (triangle.youngest_age + 1)
    if given is None and (named is None or np.any(np.array(named) % length)):
        raise setting_refusal("valuation", "is blank, and the triangle's labels do not give the month. Enter it.")
    implied = None if named is None else named[-1] + age - 1
    if given is not None and implied is not None and abs(given[-1] - implied) >= length:
        raise setting_refusal(
            "valuation",
            f"says {month_name(given[-1])}, but the own triangle's latest diagonal ends about {month_name(implied)}. "
            "Correct one of the two.",
        )
    return given[-1] if given is not None else implied or 0
