"""A method on any input, including the triangle of a QIS4 workbook, which stands among earlier results."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..books.book import Book
from ..data.refusal import Refusal
from ..data.wording import listing
from ..methods.best_estimate.evaluate import OPTIONS
from ..methods.declaration import TRIANGLE, Method
from ..reading.files.sources import is_path
from ..reading.layouts.options import TRIANGLE_OPTIONS
from ..reserving.solvency.qis4 import Qis4Settings
from ..results.result import Result
from .kinds import open_workbook

SHAPING = ("predefined", "tail", "curve")
"""The workbook's entries that change a reserve, so that a method which ignores one has to say so."""


def run_method(method: Method, source: Any, given: dict[str, Any]) -> Any:
    incurred = given.get("incurred", "")
    if is_path(incurred) and os.path.isfile(incurred):  # noqa: PTH113
        from .qis4 import run as qis4

        other = open_workbook(Path(incurred))
        given = given | {"incurred": qis4.read_inputs(other)[0]} if other and qis4.is_qis4_book(other) else given
    if method.input is TRIANGLE and is_path(source) and not (given.get("sheet") or given.get("range")):
        book = open_workbook(Path(source))
        if book is not None:
            return run_on_workbook(method, book, given)
    return method.run(source, **given)


LAYOUT_OPTIONS = [option for option in TRIANGLE_OPTIONS if option.name not in ("valuation", "year_end", "measure")]


def says_how_to_read(given: Mapping[str, Any]) -> str | None:
    """The first option that contradicts the way in which our workbooks hold a triangle."""
    return next((o.name for o in LAYOUT_OPTIONS if o.read(given.get(o.name)) not in (o.default, "year")), None)


def run_on_workbook(method: Method, book: Book, given: dict[str, Any]) -> Result:
    from .qis4 import run as qis4

    if name := says_how_to_read(given):
        raise Refusal(
            f"The option '{name}' does not apply to this workbook, whose own cells say how its triangle is read. Leave "
            "it out, or give a triangle from another file."
        )
    if not qis4.is_qis4_book(book):
        from .calculator.run import read_inputs

        result = method.run_one(read_inputs(book).data.triangle, **given)
        return replace(result, notes=[*result.notes, "Only the calculator's triangle was used, not its choices."])
    triangle, settings = qis4.read_inputs(book)
    entered = _entries(settings)
    # Only an option that is the evaluation's own means what the workbook's cell means.
    shared = [o.name for o in method.own_options if o.name in entered and replace(o, rank=0) in OPTIONS]
    chosen = {name: value for name, value in given.items() if value is not None}
    taken = {name: entered[name] for name in shared}
    if "incurred" in chosen and "tail" in taken and any(option.name == "paid_tail" for option in method.own_options):
        taken["paid_tail"] = taken.pop("tail")
    result = method.run_one(triangle, **taken | chosen)
    if unused := [f"'{name}'" for name in SHAPING if name in entered and name not in (*shared, *chosen)]:
        note = f"Only the workbook's triangle was used, without its entries for {listing(unused)}."
        return replace(result, notes=[*result.notes, note])
    return result


def _entries(settings: Qis4Settings) -> dict[str, Any]:
    """What is in force and differs from the presets, by option name."""
    presets, in_force = vars(Qis4Settings()), vars(replace(settings, fit_from=settings.first_fitted(1)))
    return {"curve" if name == "curves" else name: value for name, value in in_force.items() if value != presets[name]}
