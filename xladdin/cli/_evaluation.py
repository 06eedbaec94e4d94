"""The input of `evaluate` and `audit`: a workbook of ours or a triangle file, with the options that override it."""

import argparse
from pathlib import Path

from ..books.draft import DraftBook
from ..data.refusal import Refusal
from ..data.triangle import Triangle
from ..methods.best_estimate import evaluate as qis4_options
from ..reading.layouts.triangles import TRIANGLE_OPTIONS, read_triangle
from ..reading.options import read_options
from ..reserving.solvency.qis4 import Qis4Settings
from ..workbooks import kinds
from ..workbooks.qis4 import run as qis4
from ._shared import given_options


class Source:
    OPTIONS = (*qis4_options.OPTIONS, *TRIANGLE_OPTIONS)

    def __init__(self, arguments: argparse.Namespace) -> None:
        self.path = Path(arguments.input)
        self.given = given_options(arguments, qis4_options.OPTIONS)
        self.files = [self.path, *self.given.values()]
        """Whatever may name a file that must not be overwritten."""
        self.options = read_options(qis4_options.OPTIONS, self.given)
        self._reading = given_options(arguments, TRIANGLE_OPTIONS)
        self.book = None if self._reading.keys() & {"sheet", "range"} else kinds.open_workbook(self.path)
        if self.book is not None:
            for name in [*self._reading, *([] if qis4.is_qis4_book(self.book) else self.given)][:1]:
                raise Refusal(
                    f"--{name.replace('_', '-')} does not apply to {self.path}, whose own cells say how it is read. "
                    "Leave the option out, or read a block of it as a plain triangle with --sheet and --range."
                )

    @property
    def is_editable(self) -> bool:
        """An .xls, whatever it is named, comes as a copy of its values."""
        return self.book is not None and not isinstance(self.book, DraftBook)

    def inputs(self) -> tuple[Triangle, Qis4Settings]:
        if self.book is None:
            triangle = read_triangle(self.path, **read_options(TRIANGLE_OPTIONS, self._reading))
            return triangle, qis4_options.settings_from(self.options)
        if not qis4.is_qis4_book(self.book):
            raise Refusal(f"{self.path} is a calculator. Make a QIS4 workbook of it first: `qis4 export --qis4`.")
        if self.given:
            qis4.override_inputs(self.book, self.options)
        return qis4.read_inputs(self.book)
