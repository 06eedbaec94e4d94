"""What the labels of origins and the headers of development periods say."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from ..grid import Cell
from .amounts import is_number
from .dates import YEARS, date_readings, months_of
from .numbers import tidy

TOTAL = re.compile(
    r"[ *]*(grand |sub)?(totals?|totale|totaal|totaux|sum|summe?|summa|suma|somme|(ins)?gesamt\w*|all|celkem|razem)\b",
    re.I,
)
ORIGIN_NAME = re.compile(
    r"index|[auyp]w?y|year|jahr|origin\w*|(acc|accident|underwriting|uw|occurr?ence|loss|policy|claim|report|reporting)"
    r"(year|yr|period|quarter|half|month|date)|accident|(anfall|schaden|zeichnungs)jahr|\w*survenance"
)
_SCIENTIFIC = re.compile(r"\d(\.\d+)?[eE][-+]\d\d")
UNIT_MONTHS = {r"m|mo|mos|mths?|months?|monate?|mois": 1, r"q|qtrs?|quarters?|quartal": 3, r"h|half": 6}


def plain_name(cell: Cell) -> str:
    """A column's name without what two spellings of it may differ in."""
    return re.sub(r"[\W_]", "", tidy(label_text(cell)).casefold())


def label_text(cell: Cell) -> str:
    if isinstance(cell, str) and _SCIENTIFIC.fullmatch(cell):
        cell = float(cell)
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, date):
        return f"{cell:%Y-%m-%d}"
    return re.sub(r"^(\d+)[.,]0{1,2}$", r"\1", cell.strip()) if isinstance(cell, str) else ""


def is_total(cell: Cell) -> bool:
    return isinstance(cell, str) and TOTAL.match(cell) is not None


def _named_month(text: str) -> int | None:
    """The first month of a year, half-year, quarter or month that is named as such."""
    text = re.sub(r"^([12])[.,' ](\d{3})([.,]0+)?$", r"\1\2", tidy(text).upper())
    if match := re.fullmatch(r"(?:[A-Z]{1,2}Y|YEAR)?[ _]?(\d{4})\*?", text):
        year, months, number = int(match[1]), 12, 1
    elif match := re.fullmatch(r"(\d{4})[-/ _]?([QHSTM])(\d\d?)|(\d{4})()([1-4])", text):
        digits, unit, count = match.groups()[:3] if match[1] else match.groups()[3:]
        year, months, number = int(digits), {"H": 6, "S": 6, "M": 1}.get(unit, 3), int(count)
    elif match := re.fullmatch(r"(?:([QH])(\d)|(\d)([QH]))[-/ _]?(\d{4}|\d\d)", text):
        year = int(match[5]) + (2000 if len(match[5]) == 2 else 0)
        months, number = 3 if "Q" in text else 6, int(match[2] or match[3])
    else:
        return None
    return 12 * year + (number - 1) * months if year in YEARS and 0 < number * months <= 12 else None


def is_period(cell: Cell) -> bool:
    return calendar_months([cell]) is not None


def calendar_months(cells: Sequence[Cell]) -> list[int] | None:
    """Each label's month, 12 * year + month - 1, if all are periods or dates."""
    texts = [label_text(cell) for cell in cells]
    fiscal = [re.fullmatch(r"(?:FY ?)?(\d{4})[-/](?:\d\d)?(\d\d)", text) for text in texts]
    if all(match and (int(match[1]) + 1) % 100 == int(match[2]) for match in fiscal):
        return [12 * int(match[1]) for match in fiscal if match]
    named = [month for text in texts if (month := _named_month(text)) is not None]
    if len(named) == len(texts):
        return named
    days = np.array([[first for first, _ in date_readings(cell)] for cell in cells])
    if any(
        is_number(cell) and not _bounds_a_month(text, day)
        for cell, text, day in zip(cells, texts, days[:, 0], strict=True)
    ):
        return None
    orders = [months_of(order).tolist() for order in days.T if order.all()]
    # 01/04/2020 and 01/07/2020 are two periods in only one of the two orders.
    return max(orders, key=lambda months: len(set(months)), default=None)


def _bounds_a_month(number: str, day: int) -> bool:
    """Excel keeps a date as a number, and many an amount would pass for one."""
    return number.isdecimal() and day > 0 and 1 in (date.fromordinal(day).day, date.fromordinal(day + 1).day)


def spacing(numbers: Sequence[int]) -> int:
    """The length of which every distance is a multiple; 0 for a single number."""
    return math.gcd(*(number - numbers[0] for number in numbers))


def period_name(month: int, months: int) -> str:
    year, within = divmod(month, 12)
    if within % months or months not in (3, 6, 12):
        return f"{year}-{within + 1:02}"
    return str(year) if months == 12 else f"{year}{'Q' if months == 3 else 'H'}{within // months + 1}"


def age_number(cell: Cell) -> tuple[str, float] | None:
    """The words and the number of a header such as 12, "Dev 1" or "24 months"."""
    if isinstance(cell, float):
        return ("", cell) if math.isfinite(cell) else None
    text = tidy(label_text(cell)).casefold() if isinstance(cell, str) and len(cell) < 60 else ""
    if match := re.fullmatch(r"([^\d-]*|\D+)(\d+(?:[.,]\d\d?)?)(\D*)", text):
        words = " ".join(word.removesuffix("s") for word in re.findall(r"[^\W\d_]+", f"{match[1]} {match[3]}"))
        return words, float(match[2].replace(",", "."))
    return None


@dataclass(frozen=True)
class Ages:
    columns: list[int]
    """In the order of the ages."""
    numbers: list[float]
    words: str

    @property
    def stride(self) -> float:
        return self.numbers[1] - self.numbers[0]

    @property
    def is_regular(self) -> bool:
        """Evenly spaced, and starting with the first period."""
        evenly = all(number == self.numbers[0] + k * self.stride for k, number in enumerate(self.numbers))
        return evenly and self.stride in (0.25, 0.5, 1, 3, 6, 12) and 0 <= self.numbers[0] <= max(self.stride, 1)


def row_ages(row: Sequence[Cell], first: int = 0) -> Ages | None:
    """The numbered cells of a row from the column `first`: the largest group that has the same words."""
    found = {column: age for column, cell in enumerate(row) if column >= first and (age := age_number(cell))}
    if len(found) < 2:
        return None
    words = Counter(words for words, _ in found.values()).most_common(1)[0][0]
    ordered = sorted((number, column) for column, (own, number) in found.items() if own == words)
    return Ages([c for _, c in ordered], [n for n, _ in ordered], words) if len(ordered) > 1 else None


def development_months(stride: float, words: str) -> int | None:
    """The length of a development period, where the headers' spacing or words give it away."""
    if stride != 1:
        return int(stride if stride > 1 else 12 * stride)
    split = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", words).casefold())
    return next((n for unit, n in UNIT_MONTHS.items() if any(re.fullmatch(unit, word) for word in split)), None)
