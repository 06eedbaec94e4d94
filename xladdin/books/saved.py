"""A saved .xlsx or .xlsm, edited in place: every part that we do not write to keeps its bytes."""

import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pyofficeeditor import excel
from pyofficeeditor.excel import CellRef, Color, Workbook
from pyofficeeditor.excel._values import read_value, write_cached, write_value
from pyofficeeditor.exceptions import PyOfficeEditorError

from ..data.refusal import Refusal
from ..reading.files.workbook_files import check_package
from ..reading.grid import Area, Cell, CellError, Grid, Position, Uncalculated, grid_of, placed, quoted_sheet
from . import empty_rows
from .book import Formula, Style, Value


class SavedBook:
    """Nothing reaches the disk until the caller writes `content()`."""

    def __init__(self, path: Path) -> None:
        check_package(path)
        self._path = path
        self._elements: dict[str, dict[Position, Any]] = {}
        self._written: set[str] = set()
        with self._undamaged():
            content, self._empty_rows = empty_rows.split_off(path.read_bytes())
            self._workbook = Workbook.from_bytes(content)

    @contextmanager
    def _undamaged(self) -> Iterator[None]:
        try:
            yield
        except (PyOfficeEditorError, LookupError, ValueError, zlib.error, zipfile.BadZipFile) as error:
            raise Refusal(
                f"{self._path} is damaged or is not an ordinary workbook ({error}). Open it in Excel, let it repair "
                "the file, and save it again as .xlsx or .xlsm."
            ) from None

    @property
    def is_changed(self) -> bool:
        return self._workbook.is_modified

    def content(self) -> bytes:
        self._drop_chart_caches()
        return empty_rows.put_back(self._workbook.to_bytes(), self._empty_rows)

    def sheet_names(self) -> list[str]:
        return [sheet.name for sheet in self._workbook.sheets]

    def add_sheet(self, name: str, hidden: bool = False) -> None:
        # Some programs declare this prefix on each sheet's entry alone, and the new entry has none of its own.
        if (root := self._workbook._document.root).get("xmlns:r") is None:
            root.set("xmlns:r", "http://schemas.openxmlformats.org/officeDocument/2006/relationships")
        sheet = self._workbook.add_sheet(name)
        if hidden:
            sheet.visible = "hidden"

    def check_writable(self, sheet: str) -> None:
        protection = self._workbook.sheet(sheet).protection
        if protection and protection.contents:
            raise Refusal(
                f"The sheet {quoted_sheet(sheet)} is protected. Unprotect it (Review > Unprotect Sheet) and save the "
                "workbook.",
                sheet=sheet,
            )

    def read(self, sheet: str, area: Area | None = None) -> Grid:
        with self._undamaged():
            cells = {
                place: cell
                for place, element in self._cells(sheet).items()
                if (area is None or area.holds(place)) and (cell := self._value(element)) is not None
            }
        return grid_of(sheet, cells, area)

    def formulas(self, sheet: str, area: Area) -> set[Position]:
        found = set()
        for place, element in self._cells(sheet).items():
            formula = element.child("f")
            if formula is None:
                continue
            if formula.get("t") in ("array", "dataTable") and formula.get("ref"):
                found |= set(filter(Area.of(formula.get("ref")).holds, area.positions()))
            elif area.holds(place):
                found.add(place)
        return found

    def write(self, sheet: str, corner: Position, rows: Sequence[Sequence[Value]]) -> None:
        worksheet, existing = self._workbook.sheet(sheet), self._cells(sheet)
        cells = placed(corner, rows)
        for place in _right_to_left(cells):
            value = cells[place]
            if value is None and place not in existing:
                continue
            element = self._element(sheet, place)
            element.unset("cm")  # the mark of a spilling formula
            # Text goes inline: in the table of shared strings, every run's notes would pile up for good.
            write_value(element, None if isinstance(value, Formula) else value, shared_strings=None, styles=None)
            if isinstance(value, Formula):
                worksheet.set_formula(CellRef(*place), value.text)
                write_cached(element, value.value)
        worksheet.invalidate()
        self._written.add(sheet)

    def style(self, sheet: str, area: Area, style: Style) -> None:
        worksheet = self._workbook.sheet(sheet)
        if style.column_width is not None:
            for column in range(area.left, area.right + 1):
                worksheet.set_column_width(column, style.column_width)
        if style == Style(column_width=style.column_width) or self._workbook.styles is None:
            return
        restyled: dict[str | None, str] = {}
        for place in _right_to_left(area.positions()):
            element = self._element(sheet, place)
            before = element.get("s")
            if before not in restyled:
                worksheet.set_format(CellRef(*place), _with_style(worksheet.get_format(CellRef(*place)), style))
                restyled[before] = element.get("s")
            element.set("s", restyled[before])

    def show_rows(self, sheet: str, first: int, last: int, shown: bool) -> None:
        worksheet = self._workbook.sheet(sheet)
        for row in range(first, last + 1):
            if worksheet.row_hidden(row) == shown:
                worksheet.set_row_hidden(row, not shown)
            if shown and worksheet.row_height(row) == 0:
                worksheet.set_row_height(row, None)

    def _cells(self, sheet: str) -> dict[Position, Any]:
        if sheet not in self._elements:
            elements = self._workbook.sheet(sheet).cell_elements()
            self._elements[sheet] = {(cell.row, cell.column): element for cell, element in elements}
        return self._elements[sheet]

    def _element(self, sheet: str, place: Position) -> Any:
        """The cell's XML. A new cell takes its column's look, as it would in Excel."""
        cells = self._cells(sheet)
        if place not in cells:
            worksheet = self._workbook.sheet(sheet)
            cells[place] = worksheet.cell_element(CellRef(*place))
            if column_look := worksheet.column_style_index(place[1]):
                cells[place].set("s", str(column_look))
        return cells[place]

    def _value(self, element: Any) -> Cell:
        book = self._workbook
        value = read_value(element, shared_strings=book.shared_strings, styles=book.styles, epoch_1904=book.epoch_1904)
        if isinstance(value, excel.CellError):
            return CellError(value.code)
        if value is None and element.child("f") is not None:
            return Uncalculated()
        return float(value) if type(value) is int else value

    def _drop_chart_caches(self) -> None:
        """A chart keeps a copy of its data. Where that came from our hidden sheets, it is now out of date."""
        hidden = [name for name in self._written if self._workbook.sheet(name).visible != "visible"]
        prefixes = tuple(f"{spelling}!" for name in hidden for spelling in (name, quoted_sheet(name)))
        package = self._workbook.package
        for part in package.part_names() if prefixes else ():
            if not (part.startswith("xl/charts/chart") and part.endswith(".xml")):
                continue
            for cache in [
                *package.xml(part).root.descendants("numCache"),
                *package.xml(part).root.descendants("strCache"),
            ]:
                reference = cache.parent
                if reference is not None and reference.require("f").text.startswith(prefixes):
                    reference.remove(cache)


def _right_to_left(places: Iterable[Position]) -> list[Position]:
    """The library looks for a new cell's place from the left, so in this order it finds it at once."""
    return sorted(places, key=lambda place: (place[0], -place[1]))


def _with_style(format: Any, style: Style) -> Any:
    if style.number_format is not None:
        format = format.with_number_format(style.number_format)
    if style.font_colour is not None:
        format = format.with_font(color=Color.from_rgb(style.font_colour.lstrip("#")))
    if style.bold is not None:
        format = format.with_font(bold=style.bold)
    if style.fill is not None:
        format = format.with_fill(style.fill.lstrip("#"))
    return format
