"""Excel's calling of a VBA function from a cell, which pyOpenVBA's model lacks."""

import re

from tests.support.engine import Com


def enter_formula(excel, cells, formula):
    """Call the one function in `formula` on its numbers and ranges, and leave the result in the cells."""
    assert len(formula) <= 255, "Excel takes no longer array formula."
    name, words = re.fullmatch(r"=(\w+)\((.*)\)", formula).groups()

    def argument(word):
        if re.fullmatch(r"[-\d.]*", word):
            return float(word) if word else None
        reference = word if "!" in word else f"'{cells.Worksheet.Name}'!{word}"
        return Com(excel.application.vba_get("Range", [reference]), None)

    excel.enter(cells, name, *map(argument, words.split(",") if words else ()))
