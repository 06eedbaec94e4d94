"""`qis4 doctor --excel`: the installed add-in, driven in the real Excel on the example."""

import math
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from ...books import live
from ...books.files import write_atomically
from ...methods.catalogue import find_method
from ...reading.grid import Area, Cell, CellError, Grid
from ...results.parts import plain
from ...workbooks.qis4.run import example_triangle, new_workbook
from ...workbooks.qis4.sheets import DATA, RESULTS
from ..arguments import Argument
from ..functions import dedicated_functions, find_function
from ..request import FIELD_END
from .build import FILE_NAME
from .doctor import Finding
from .macro_workbook import add_macros

BOOK_NAME = "qis4-doctor.xlsm"
"""The one workbook for which the add-in shows no dialogs."""
TRIANGLE, SCRATCH = f"'{DATA}'!B23:J31", "self test"
PATIENCE_SECONDS = 90


class Failure(Exception):
    """What a step found in place of what it should."""


def drive_excel(app: Any, addin: Path, folder: Path) -> Iterator[Finding]:
    test = _SelfTest(app, addin, folder / BOOK_NAME)
    steps: list[tuple[str, Callable[[], None]]] = [("Evaluation", test.evaluation)]
    if not live.on_macos():
        names = [
            name for name, f in dedicated_functions().items() if all(p.name == "triangle" for p in f.parameters[:1])
        ]
        steps += [(name, partial(test.function, name)) for name in [*names, "QIS4_EVALUATE"]]
        steps += [("An error value and QIS4_WHY", test.reason)]
    steps += [("ClearResults", test.clear_results), ("CleanUp", test.clean_up), ("A refusal", test.refusal)]
    opening = _attempt("Excel loads the add-in and the example", test.open)
    yield opening
    if opening.passed:
        try:
            yield from (_attempt(subject, step) for subject, step in steps)
        finally:
            test.book.close()


def _attempt(subject: str, step: Callable[[], None]) -> Finding:
    try:
        step()
    except Exception as error:
        return Finding(subject, False, str(error) or type(error).__name__)
    return Finding(subject, True)


def _expect(what: str, found: Any, wanted: Any) -> None:
    both_numbers = isinstance(found, float) and isinstance(wanted, int | float)
    if not (math.isclose(found, wanted, rel_tol=1e-9, abs_tol=1e-9) if both_numbers else found == wanted):
        raise Failure(f"{what} is {found!r}, but should be {wanted!r}.")


class _SelfTest:
    def __init__(self, app: Any, addin: Path, path: Path) -> None:
        self.app, self.addin, self.path = app, addin, path
        self.triangle = example_triangle()

    def open(self) -> None:
        try:
            self.app.books[FILE_NAME]
        except KeyError:
            # An Excel that a program has started does not load its start-up folder.
            self.app.books.open(str(self.addin))
        content = new_workbook(self.triangle, button=True, extra=lambda book: book.add_sheet(SCRATCH))
        write_atomically(self.path, add_macros(content))
        self.book = self.app.books.open(str(self.path))

    def _cell(self, cell: str) -> Cell:
        return live.LiveBook(self.book).read(DATA, Area.of(cell)).rows[0][0]

    def _run(self, macro: str, outcome: str = "done") -> str:
        """Through the workbook's own macro, as the button does."""
        self.app.macro(f"'{FILE_NAME}'!Qis4StartSelfTest")()
        self.app.macro(f"'{BOOK_NAME}'!{macro}")()
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (reply := self.app.macro(f"'{FILE_NAME}'!Qis4LastReply")()):
            if time.monotonic() > deadline:
                raise Failure("Python gave no reply.")
            time.sleep(0.5)
        found, message = reply.split(FIELD_END)[:2]
        if found != outcome:
            raise Failure(message or f"The macro was {found}, but should be {outcome}.")
        return str(message)

    def evaluation(self) -> None:
        self._run("Evaluation")
        wanted = find_method("evaluate").run_one(self.triangle)
        for cell, figure in (("J44", "reserve"), ("K44", "standard_error"), ("T44", "reserve_with_tail")):
            _expect(cell, self._cell(cell), getattr(wanted, figure))
        book = live.LiveBook(self.book)
        if not book.formulas(RESULTS, Area.of("A1:A10")):
            raise Failure("The formula that warns of out-of-date results was not written.")

    def _enter(self, formula: str, area: Area) -> Grid:
        sheet = self.book.sheets[SCRATCH]
        sheet.api.Range(str(area)).FormulaArray = formula
        self.app.calculate()
        return live.LiveBook(self.book).read(SCRATCH, area)

    def function(self, name: str) -> None:
        """On the evaluated sheet, against the same function computed here on the bare triangle."""
        function = find_function(name)
        rows = function.compute({"triangle": Argument(Grid(plain(self.triangle.values)))}).rows
        self.book.sheets[SCRATCH].api.Cells.ClearContents()
        formula = f"={name}({TRIANGLE if function.parameters else ''})"
        found = self._enter(formula, Area(1, 1, len(rows), len(rows[0])))
        for r, row in enumerate(rows):
            for c, wanted in enumerate(row):
                if wanted is None or isinstance(wanted, str):
                    _expect(found.where(r, c), isinstance(found.rows[r][c], CellError), wanted is None)
                else:
                    _expect(found.where(r, c), found.rows[r][c], wanted)

    def reason(self) -> None:
        self.book.sheets[SCRATCH].api.Cells.ClearContents()
        failed = self._enter(f"=QIS4_TAIL_FACTOR({TRIANGLE},-1)", Area.of("A1"))
        _expect("A negative tail's result", failed.rows[0][0], CellError("#VALUE!"))
        reason = self._enter("=QIS4_WHY(A1)", Area.of("B1")).rows[0][0]
        if "'tail'" not in str(reason):
            raise Failure(f"The reason is {reason!r}.")

    def clear_results(self) -> None:
        self._run("ClearResults")
        _expect("J44", self._cell("J44"), None)
        _expect("B31", self._cell("B31"), self.triangle.values[-1, 0].item())

    def clean_up(self) -> None:
        self._run("CleanUp")
        _expect("B31", self._cell("B31"), None)

    def refusal(self) -> None:
        message = self._run("Evaluation", "refused")
        if "B31" not in message:
            raise Failure(message)
