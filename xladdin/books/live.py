"""A workbook that is open in Excel, through xlwings.

xlwings' converters are bypassed: they round currency cells to four places and turn newer errors into numbers.
"""

import sys
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from ..data.refusal import Refusal
from ..reading.grid import Area, Cell, CellError, Grid, Position, placed, quoted_sheet
from .book import Formula, Style, Value

MOST_CELLS = 5_000_000
ERROR_NAMES = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2043: "#GETTING_DATA",
    2045: "#SPILL!",
    2046: "#CONNECT!",
    2047: "#BLOCKED!",
    2048: "#UNKNOWN!",
    2049: "#FIELD!",
    2050: "#CALC!",
    2051: "#BUSY!",
}
COM_ERROR_BASE = -2146828288
"""COM delivers Excel's error number n as this integer plus n. Real numbers always come as floats."""


def as_rows(values: Any) -> list[list[Any]]:
    """Excel gives one cell as a bare value, and may give one row as a flat list."""
    if not isinstance(values, list | tuple):
        return [[values]]
    return [list(row) for row in values] if isinstance(values[0], list | tuple) else [list(values)]


def com_cells(values: Any, typed: Any = None) -> list[list[Cell]]:
    """Cells from a range's Value2. Its Value, if given as `typed`, tells which of the numbers are dates."""
    rows = [[_com_cell(value) for value in row] for row in as_rows(values)]
    return rows if typed is None else _with_dates(rows, typed)


def _com_cell(value: Any) -> Cell:
    if type(value) is int:
        if 0 <= value - COM_ERROR_BASE < 0x10000:
            return CellError(ERROR_NAMES.get(value - COM_ERROR_BASE, "#UNKNOWN!"))
        return float(value)
    if isinstance(value, datetime):
        return datetime.combine(value.date(), value.time())
    if value is None or isinstance(value, str | float | bool):
        return None if value == "" else value
    return float(value)


def _with_dates(rows: list[list[Cell]], typed: Any) -> list[list[Cell]]:
    return [
        [_com_cell(other) if isinstance(other, datetime) else cell for cell, other in zip(row, others, strict=True)]
        for row, others in zip(rows, as_rows(typed), strict=True)
    ]


class _Windows:
    """What xlwings has no word for, in COM."""

    @staticmethod
    def cells(cells: Any) -> list[list[Cell]]:
        return com_cells(cells.api.Value2)

    @staticmethod
    def is_protected(sheet: Any) -> bool:
        return bool(sheet.api.ProtectContents)

    @staticmethod
    def has_locked_structure(book: Any) -> bool:
        return bool(book.api.ProtectStructure)

    @staticmethod
    def hide_rows(cells: Any, hidden: bool) -> None:
        cells.api.EntireRow.Hidden = hidden


class _MacOS:
    """The same in AppleScript, where an error has no value and only its text tells it from a blank."""

    @staticmethod
    def cells(cells: Any) -> list[list[Cell]]:
        values, texts = as_rows(cells.api.value2.get()), as_rows(cells.api.string_value.get())
        return [list(map(_MacOS._cell, row, shown)) for row, shown in zip(values, texts, strict=True)]

    @staticmethod
    def _cell(value: Any, text: Any) -> Cell:
        if value != "" and isinstance(value, str | int | float | datetime):
            return _com_cell(value)
        if isinstance(text, str) and text.startswith("#"):
            return CellError(text)
        return None if value == "" else CellError("#UNKNOWN!")

    @staticmethod
    def is_protected(sheet: Any) -> bool:
        return sheet.api.protect_contents.get() is True

    @staticmethod
    def has_locked_structure(book: Any) -> bool:
        return book.api.protect_structure.get() is True

    @staticmethod
    def hide_rows(cells: Any, hidden: bool) -> None:
        cells.api.entire_row.hidden.set(hidden)


def on_macos() -> bool:
    return sys.platform == "darwin"


class LiveBook:
    """Made for one macro run: it remembers the sheets, and what it read last."""

    def __init__(self, book: Any) -> None:
        self._book = book
        self._native = _MacOS if on_macos() else _Windows
        self._sheets = {sheet.name: sheet for sheet in book.sheets}
        self._last_read: tuple[str, Area, Grid] | None = None

    def sheet_names(self) -> list[str]:
        return list(self._sheets)

    def add_sheet(self, name: str, hidden: bool = False) -> None:
        if self._native.has_locked_structure(self._book):
            raise Refusal(
                f"The workbook's structure is protected, so the sheet {quoted_sheet(name)} cannot be added. Unprotect "
                "it (Review > Protect Workbook) and run again."
            )
        active = self._book.sheets.active
        self._sheets[name] = self._book.sheets.add(name, after=[*self._sheets.values()][-1])
        if hidden:
            self._sheets[name].visible = False
        # The facade's own activate() also visits every other running Excel.
        active.impl.activate()

    def check_writable(self, sheet: str) -> None:
        if self._native.is_protected(self._sheets[sheet]):
            raise Refusal(
                f"The sheet {quoted_sheet(sheet)} is protected. Unprotect it (Review > Unprotect Sheet) and run again.",
                sheet=sheet,
            )

    def read(self, sheet: str, area: Area | None = None) -> Grid:
        if area is None:
            last = self._sheets[sheet].used_range.address.rpartition(":")[2]
            area = Area.of(f"A1:{last}")
        if (area.bottom - area.top + 1) * (area.right - area.left + 1) > MOST_CELLS:
            raise Refusal(
                f"{quoted_sheet(sheet)}!{area} has more than {MOST_CELLS:,} cells. Select less, or delete the sheet's "
                "unused rows and columns and save the workbook.",
                sheet=sheet,
            )
        grid = Grid(self._native.cells(self._range(sheet, area)), sheet, area.top, area.left)
        self._last_read = sheet, area, grid
        return grid

    def read_with_dates(self, sheet: str, area: Area) -> Grid:
        """One call more than `read`, so that a column of dates cannot pass for amounts."""
        grid = self.read(sheet, area)
        return replace(grid, rows=_with_dates([list(row) for row in grid.rows], self._range(sheet, area).raw_value))

    def formulas(self, sheet: str, area: Area) -> set[Position]:
        grid = self._read_again(sheet, area)
        try:
            entries = placed(area[:2], as_rows(self._range(sheet, area).formula))
        except Exception:
            # Protection can hide formulas.
            self.check_writable(sheet)
            raise
        # Text that starts with "=" is its own entry, and a cell that a formula spills into has none.
        return {
            place
            for place, entry in entries.items()
            if (str(entry).startswith("=") and entry != grid.at(place)) or (entry == "" and grid.at(place) is not None)
        }

    def write(self, sheet: str, corner: Position, rows: Sequence[Sequence[Value]]) -> None:
        if rows and rows[0]:
            area = Area(*corner, corner[0] + len(rows) - 1, corner[1] + len(rows[0]) - 1)
            self._last_read = None
            self._range(sheet, area).raw_value = [[_entry(value) for value in row] for row in rows]

    def style(self, sheet: str, area: Area, style: Style) -> None:
        cells = self._range(sheet, area)
        if style.number_format is not None:
            cells.number_format = style.number_format
        if style.font_colour is not None:
            cells.font.color = style.font_colour
        if style.bold is not None:
            cells.font.bold = style.bold
        if style.fill is not None:
            cells.color = style.fill
        if style.column_width is not None:
            cells.column_width = style.column_width

    def show_rows(self, sheet: str, first: int, last: int, shown: bool) -> None:
        self._native.hide_rows(self._range(sheet, Area(first, 1, last, 1)), not shown)

    def _range(self, sheet: str, area: Area) -> Any:
        return self._sheets[sheet].range(str(area))

    def _read_again(self, sheet: str, area: Area) -> Grid:
        if self._last_read:
            name, known, grid = self._last_read
            if name == sheet and known.holds(area[:2]) and known.holds(area[2:]):
                return grid
        return self.read(sheet, area)


def _entry(value: Value) -> float | str | bool:
    """Excel takes written text as if it were typed. The apostrophe keeps "=1+1", "007" and "1-2" as they are."""
    if isinstance(value, Formula):
        return value.text
    if value is None or isinstance(value, str):
        return f"'{value}" if value else ""
    return value if isinstance(value, bool) else float(value)
