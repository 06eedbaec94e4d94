"""A sheet on which results stand among the user's own cells, and which knows the two apart."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from ..reading.grid import Area, Cell, Position, cell_refusal, describe, is_blank
from .blocks import write_cells
from .book import Book, Formula, Value


@dataclass
class TrackedSheet:
    book: Book
    name: str
    cells: dict[Position, Cell]
    formulas: set[Position]
    ours: set[Position]
    """The cells that hold output. Everything else is the user's."""

    @classmethod
    def read(cls, book: Book, name: str, area: Area | None, written: Mapping[Position, Value]) -> "TrackedSheet":
        """`written` is what the last run wrote here: a cell that still holds that value is output."""
        cells = book.read(name, area).filled()
        ours = {
            place for place, value in written.items() if isinstance(value, Formula) or same(cells.get(place), value)
        }
        formulas: set[Position] = set()
        if cells.keys() - ours:
            rows, columns = zip(*cells, strict=True)
            formulas = book.formulas(name, area or Area(1, 1, max(rows), max(columns)))
        ours -= {place for place in formulas & ours if not isinstance(written[place], Formula)}
        # Text of ours is still ours after the user has inserted a row above it.
        texts = {value for value in written.values() if isinstance(value, str)}
        moved = {place for place, cell in cells.items() if isinstance(cell, str) and cell in texts} - formulas
        return cls(book, name, cells, formulas, ours | moved if area is None else ours)

    @property
    def theirs(self) -> dict[Position, Cell]:
        """The user's cells that are not blank."""
        return {place: cell for place, cell in self.cells.items() if place not in self.ours and not is_blank(cell)}

    @property
    def occupied(self) -> set[Position]:
        """The user's cells, with their formulas that show nothing."""
        return (self.theirs.keys() | self.formulas) - self.ours

    def obstacles(self, output: Mapping[Position, Value]) -> list[Position]:
        """Text and formulas of the user's where output has to go. A bare number there is an overtyped result."""
        blocked = self.occupied & output.keys()
        return sorted(place for place in blocked if place in self.formulas or not isinstance(self.cells[place], float))

    def check_free(self, output: Mapping[Position, Value]) -> None:
        for place in self.obstacles(output)[:1]:
            content = "holds a formula" if place in self.formulas else describe(self.cells[place])
            raise cell_refusal(self.name, place, f"{content}, but a result belongs there. Move or clear it.")

    def replace_output(self, output: Mapping[Position, Value], restored: Mapping[Position, Value] | None = None) -> int:
        """Write `output` in place of the earlier one, and return the number of blocks that took."""
        changes = {**dict.fromkeys(self.ours), **(restored or {}), **output}
        blocks = write_cells(self.book, self.name, changes, (self.cells.keys() | self.formulas) - changes.keys())
        for place, value in changes.items():
            self.cells[place] = value.value if isinstance(value, Formula) else value
        return blocks


def same(cell: Cell, value: Value) -> bool:
    """Equal but for what a spreadsheet program does in saving: 15 digits, and trimmed text."""
    if isinstance(cell, float) and isinstance(value, float):
        return math.isclose(cell, value, rel_tol=1e-13, abs_tol=1e-19)
    return isinstance(cell, str) and isinstance(value, str) and cell.strip() == value.strip()
