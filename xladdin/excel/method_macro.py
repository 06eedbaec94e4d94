"""A method from the ribbon: run on the selection or on a QIS4 workbook's triangle, and shown as a report."""

from dataclasses import replace
from typing import Any

from ..methods.catalogue import find_method
from ..methods.declaration import TRIANGLE, Method
from ..reading.grid import Grid
from ..reading.options import Data, Option
from ..reading.origins.alignment import ByOrigin
from ..workbooks.methods import run_on_workbook
from ..workbooks.qis4 import run as qis4
from ..workbooks.qis4 import sheets
from ..workbooks.report.template import build_report
from .click import PICKED, Click
from .method_functions import cell_options
from .request import Reference, Reply


def run_method(click: Click) -> Reply:
    method = find_method(click.request.method)
    options = {option.name: option for option in cell_options(method)}
    given = {
        name: _entered(click, options[name], entry) for name, entry in click.request.options.items() if name != PICKED
    }
    if _takes_workbook_triangle(click, method):
        result, origin = run_on_workbook(method, click.book, given), "the QIS4 triangle"
    else:
        result, origin = method.run_one(click.selected_cells(), **given), str(click.selected)
    result = replace(result, settings=[("Input", f"{origin} in {click.request.book}"), *result.settings])
    return click.open(build_report(result).content(), f"QIS4 {method.name}")


def _entered(click: Click, option: Option, entry: str | Reference) -> Any:
    if isinstance(entry, Reference):
        return entry.read(click.app)
    if isinstance(option.kind, Data):
        return Grid([[float(entry)]])
    return Grid([[entry]]) if isinstance(option.kind, ByOrigin) else entry


def _takes_workbook_triangle(click: Click, method: Method) -> bool:
    """On `cumulative data` a selection would take in forecasts, so it never counts there."""
    selection = click.request.selection
    if not qis4.is_qis4_book(click.book) or method.input is not TRIANGLE:
        return False
    return selection is None or selection.is_one_cell or selection.sheet.strip().casefold() == sheets.DATA
