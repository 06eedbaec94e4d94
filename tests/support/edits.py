"""A user's edits to a workbook's layout, on a draft, on a saved file and in the model of Excel."""

from typing import NamedTuple

from pyofficeeditor.excel import Workbook

from xladdin.reading.grid import Area, column_letters


class Edit(NamedTuple):
    """Insert `count` rows or columns at the line `at`, or delete them if it is negative."""

    sheet: str
    axis: str
    at: int
    count: int

    def on_draft(self, draft):
        sheet, index = draft.sheets[self.sheet], self.axis == "columns"
        sheet.cells = {
            tuple(line + self.count * (axis == index and line >= self.at) for axis, line in enumerate(place)): value
            for place, value in sheet.cells.items()
            if not self.at <= place[index] < self.at - self.count
        }
        return draft

    def on_file(self, path):
        """The library adjusts formulas, names, charts and conditional formats as Excel does."""
        book = Workbook.open(path)
        getattr(book[self.sheet], f"{'insert' if self.count > 0 else 'delete'}_{self.axis}")(self.at, abs(self.count))
        path.write_bytes(book.to_bytes())
        return path

    def in_excel(self, book):
        ends = [self.at, self.at + abs(self.count) - 1]
        lines = book.range(self.sheet, ":".join(map(str if self.axis == "rows" else column_letters, ends)))
        (lines.Insert if self.count > 0 else lines.Delete)()
        return book

    def undone(self):
        return self._replace(count=-self.count)


def cut_and_paste(draft, sheet, cells, down=0, right=0):
    """Also what inserting or deleting cells does to those beyond them."""
    area, before = Area.of(cells), draft.sheets[sheet].cells
    target = Area(area.top + down, area.left + right, area.bottom + down, area.right + right)
    kept = {place: value for place, value in before.items() if not (area.holds(place) or target.holds(place))}
    moved = {
        (row + down, column + right): value for (row, column), value in before.items() if area.holds((row, column))
    }
    draft.sheets[sheet].cells = kept | moved
    return draft


def sort_descending(draft, sheet, cells):
    """By the first column, as Excel does: blanks come last."""
    area = Area.of(cells)
    rows = sorted(draft.read(sheet, area).rows, key=lambda row: (row[0] is not None, row[0] or 0), reverse=True)
    draft.write(sheet, area[:2], rows)
    return draft
