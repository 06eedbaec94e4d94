"""Any method's result as a report workbook: a summary page, a page of charts, and a sheet for each table."""

import math
import re
import textwrap
from pathlib import Path
from typing import Any

from ...books import look
from ...books.charts import add_chart_page, draw_chart
from ...books.files import write_atomically
from ...data.refusal import Refusal
from ...reading.grid import Area
from ...results.parts import NOT_AVAILABLE, Chart, Format, Table, plain
from ...results.result import Result
from ...results.text import spell
from ...version import __version__

LABEL_WIDTH, VALUE_WIDTH, REST_WIDTH = 52, 20, 34
TABLE_HEADER_ROW = 2
SHEET_ROWS, SHEET_COLUMNS = 1_048_576, 16_384


def write_report(result: Result, path: Path) -> None:
    write_atomically(path, build_report(result).content())


def build_report(result: Result) -> look.NewWorkbook:
    """The report, still open so that a caller can add a sheet."""
    result = result.shown()
    report = _Report(result)
    report.add_summary()
    charts = report.book.add_sheet("charts") if result.charts else None
    for table in result.tables:
        report.add_table(table)
    if charts:
        report.add_charts(charts)
    return report.book


def _sheet_name(table: str) -> str:
    name = re.sub(r"[\W_]+", " ", table).strip()[:31]
    return f"{name} table" if name in ("summary", "charts", "history") else name


class _Report:
    def __init__(self, result: Result) -> None:
        self.result = result
        self.book = look.NewWorkbook("report")
        self.small = result.has_small_amounts

    def add_summary(self) -> None:
        result, style = self.result, self.book.format
        sheet = self.book.add_sheet("summary", landscape=False)
        for column, width in enumerate((LABEL_WIDTH, VALUE_WIDTH, REST_WIDTH)):
            sheet.set_column(column, column, width)
        sheet.write(0, 0, result.title, style(look.TITLE))
        sheet.write(1, 0, f"QIS4 add-in {__version__}. Amounts are in the unit of the input.", style(look.HINT))
        row, headline = 3, next((figure for figure in result.figures if figure.format == "amount"), None)
        for figure in result.figures:
            value = plain(figure.value)
            if isinstance(value, list):
                continue
            if figure.format == "text" or isinstance(value, bool):
                self._labelled_text(sheet, row, figure.label, spell(value, "text"))
            else:
                line = {"bottom": 1, "bottom_color": look.BAND, "bold": figure is headline}
                sheet.write(row, 0, figure.label, style(line, text_wrap=True))
                number = style(line, num_format=look.number_format(figure.format, self.small), align="right")
                sheet.write(row, 1, NOT_AVAILABLE if value is None else value, number)
            row += 1
        if result.notes:
            sheet.write(row + 1, 0, "Notes", style(look.HEADING))
            row += 2
            for note in result.notes:
                _paragraph(sheet, row, 0, note, style(look.NOTE, text_wrap=True, valign="top"))
                row += 1
        if result.settings:
            sheet.write(row + 1, 0, "Assumptions", style(look.HEADING))
            for offset, (label, words) in enumerate(result.settings):
                self._labelled_text(sheet, row + 2 + offset, label, words)

    def _labelled_text(self, sheet: Any, row: int, label: str, words: str) -> None:
        wrapped = self.book.format(text_wrap=True, valign="top", bottom=1, bottom_color=look.BAND)
        sheet.write(row, 0, label, wrapped)
        _paragraph(sheet, row, 1, words, wrapped, at_least=len(textwrap.wrap(label, LABEL_WIDTH)))

    def add_table(self, table: Table) -> None:
        if len(table) + TABLE_HEADER_ROW + 2 > SHEET_ROWS or len(table.columns) > SHEET_COLUMNS:
            raise Refusal(f"The table '{table.title}' is too large for a worksheet. Use --json, or Python.")
        style, sheet = self.book.format, self.book.add_sheet(_sheet_name(table.key))
        sheet.write(0, 0, table.title, style(look.HEADING))
        _, *rows = table.cells()
        header_lines = 1
        for index, column in enumerate(table.columns):
            values = [row[index] for row in rows]
            lengths = [len(spell(value, column.format, self.small)) for value in values]
            width = min(max(9, *lengths, *map(len, column.label.split()), math.ceil(len(column.label) / 2)) + 3, 70)
            sheet.set_column(index, index, width)
            header_lines = max(header_lines, len(textwrap.wrap(column.label, width - 2)))
            align = {"align": "left", "indent": int(index > 0)} if column.format == "text" else {"align": "right"}
            cell = align | {"num_format": look.number_format(column.format, self.small), "valign": "top"}
            body = style(cell, text_wrap=max(lengths, default=0) > width - 3 and not table.filterable)
            sheet.write(TABLE_HEADER_ROW, index, column.label, style(look.HEADER, align, valign="top"))
            for offset, value in enumerate(values):
                is_total = table.has_totals and offset == len(values) - 1
                shown = spell(value, "text") if isinstance(value, bool) else value
                row = TABLE_HEADER_ROW + (-1 if is_total and table.filterable else 1 + offset)
                sheet.write(row, index, shown, style(cell, look.TOTAL) if is_total else body)
        if table.filterable:
            sheet.autofilter(TABLE_HEADER_ROW, 0, TABLE_HEADER_ROW + len(table), len(table.columns) - 1)
            sheet.print_area(0, 0, TABLE_HEADER_ROW + len(table), len(table.columns) - 2)
        sheet.set_row(TABLE_HEADER_ROW, 15 * (header_lines + table.filterable) + 4)
        sheet.freeze_panes(TABLE_HEADER_ROW + 1, 1)
        sheet.repeat_rows(TABLE_HEADER_ROW)
        sheet.repeat_columns(0)
        sheet.fit_to_pages(math.ceil(len(table.columns) / 18), 0)
        sheet.ignore_errors({"number_stored_as_text": f"A1:A{SHEET_ROWS}"})

    def add_charts(self, sheet: Any) -> None:
        charts = [chart for chart in self.result.charts if len(self.result.table(chart.table))]
        add_chart_page(sheet, [(chart.title, self._draw(chart)) for chart in charts])

    def _draw(self, chart: Chart) -> Any:
        table = self.result.table(chart.table)
        columns, top = {column.key: column for column in table.columns}, TABLE_HEADER_ROW + 2
        areas = {key: Area(top, c, top + len(table) - 1, c) for c, key in enumerate(columns, 1)}
        x, y = columns[chart.x], columns[chart.y[0]]
        titles = x.label, chart.y_title or (y.label if len(chart.y) == 1 else "")
        formats = self._axis_format(x.format), self._axis_format(y.format)
        errors = [value or 0 for value in plain(columns[chart.error].values)] if chart.error else []
        return draw_chart(self.book, chart, _sheet_name(table.key), areas, titles, formats, errors)

    def _axis_format(self, format: Format) -> str:
        if format == "amount":
            return "General" if self.small else look.NUMBER_FORMATS[format]
        return look.NUMBER_FORMATS["percent"] if format in ("percent", "rate") else "General"


def _paragraph(sheet: Any, row: int, first: int, words: str, style: Any, at_least: int = 1) -> None:
    """Wrapped text out to the page's edge. Excel does not fit the height of merged cells, so it is set here."""
    width = sum((LABEL_WIDTH, VALUE_WIDTH, REST_WIDTH)[first:])
    sheet.merge_range(row, first, row, 2, words, style)
    sheet.set_row(row, 15 * max(at_least, len(textwrap.wrap(words, width))) + 3)
