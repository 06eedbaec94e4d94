"""A portfolio: one row for each triangle, and the totals that may be added up."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...data.arrays import Floats, pick
from ...data.refusal import Refusal
from ...data.triangle import Triangle
from ...data.wording import counted
from ...progress import progress
from ...reading.files.sources import FILE_OPTIONS
from ...reading.layouts.long import LONG_OPTIONS
from ...reading.layouts.portfolio import Segments, read_segments
from ...reading.layouts.triangles import AMOUNT_OPTIONS
from ...reading.options import Kind, Option
from ...reserving.development.tail import HORIZON_YEARS
from ...reserving.payments.cash_flows import padded, paying_periods
from ...reserving.solvency.qis4 import FIT_FROM_YEAR, Qis4Settings, evaluate
from ...reserving.solvency.qis4_notes import evaluation_notes
from ...results.parts import Chart, Column, Figure, Format, Table
from ...results.result import Result
from ..best_estimate.evaluate import OPTIONS, evaluation_figures, settings_from
from ..declaration import Example, Input, Method
from ..shared.model_parts import cash_flow_table
from ..shared.uncertainty_parts import sigma_setting

TITLE = "QIS4 best estimate of a portfolio"
TABLES = {"segments": "One row for each triangle.", "cash_flows": "All segments' outstanding payments by future year."}
FIGURES: dict[str, tuple[str, Format, bool]] = {
    "reserve": ("Reserve without tail", "amount", True),
    "standard_error": ("Standard error without tail", "amount", False),
    "reserve_with_tail": ("Reserve with tail", "amount", True),
    "standard_error_with_tail": ("Standard error with tail", "amount", False),
    "tail_factor": ("Tail factor", "factor", False),
    "discounted_down": ("Discounted, downward shock", "amount", True),
    "discounted": ("Discounted, standard curve", "amount", True),
    "discounted_up": ("Discounted, upward shock", "amount", True),
    "modified_duration": ("Modified duration", "years", False),
}
"""By key: label, format, and whether segments add up."""
LARGE_TAIL = 1.25
CONCERNS = ("Not evaluated", "Large tail", "Negative reserve", "No standard error", "Error above half the reserve", "")
"""The most pressing first."""


@dataclass
class Outcomes:
    """Filled in segment by segment. NaN where a segment was refused."""

    count: int
    figures: dict[str, Floats] = field(init=False)
    notes: list[list[str]] = field(init=False)
    cash_flows: Floats = field(default_factory=lambda: np.zeros(1))

    def __post_init__(self) -> None:
        self.figures = {key: np.full(self.count, np.nan) for key in FIGURES}
        self.notes = [[] for _ in range(self.count)]

    def add_cash_flows(self, payments: Floats) -> None:
        self.cash_flows = padded(self.cash_flows, max(len(payments), len(self.cash_flows)))
        self.cash_flows[: len(payments)] += payments


def concerns(figures: dict[str, Floats]) -> np.ndarray:
    """Each segment's index in `CONCERNS`."""
    reserve, error = figures["reserve_with_tail"], figures["standard_error_with_tail"]
    tests = [np.isnan(reserve), figures["tail_factor"] > LARGE_TAIL, reserve < 0, np.isnan(error), error > reserve / 2]
    return np.select(tests, list(range(len(tests))), len(tests))


def portfolio_result(
    by: Sequence[str],
    names: Sequence[tuple[str, ...]],
    outcomes: Outcomes,
    notes: Sequence[str],
    settings: Sequence[tuple[str, str]],
) -> Result:
    totals = {key: np.nansum(outcomes.figures[key]) for key, (_, _, adds_up) in FIGURES.items() if adds_up}
    evaluated = ~np.isnan(outcomes.figures["reserve"])
    refused = outcomes.count - int(evaluated.sum())
    taken = {*FIGURES, "notes"}
    columns = [
        *(
            Column(f"segment_{name}" if name in taken else name, name, values, "text")
            for name, values in zip(by, zip(*names, strict=True), strict=True)
        ),
        *(
            Column(key, label, outcomes.figures[key], format, totals.get(key))
            for key, (label, format, _) in FIGURES.items()
        ),
        Column("notes", "Notes", [" ".join(own) for own in outcomes.notes], "text"),
    ]
    payments = outcomes.cash_flows[: paying_periods(outcomes.cash_flows)]
    tables = [Table("segments", "Segments", columns), cash_flow_table(payments)]
    figures = [
        Figure("triangles", "Triangles", outcomes.count, "count"),
        Figure("refused", "Not evaluated", refused, "count"),
        *(Figure(key, FIGURES[key][0], total) for key, total in totals.items()),
        Figure("standard_error", "Standard error", None),
    ]
    left_out = [f"The totals leave out {counted(refused, 'segment')} that could not be evaluated: see their notes."]
    heavy = outcomes.figures["tail_factor"] > LARGE_TAIL
    if large := int((heavy & ~np.isnan(outcomes.figures["reserve_with_tail"])).sum()):
        tails = (outcomes.figures["reserve_with_tail"] - outcomes.figures["reserve"])[heavy].sum()
        notes = [
            *notes,
            f"In {counted(large, 'segment')} the tail factor is above {LARGE_TAIL}. Those tails add "
            f"{tails:,.0f} to the total: check them before you use it.",
        ]
    frequency = Counter(note for own in outcomes.notes for note in own)
    common = [note for note, count in frequency.items() if count == evaluated.sum() > 1]
    no_error = "Standard errors are not added up: their total depends on how the segments move together."
    chart = Chart("column", "Future cash flows", "cash_flows", "year", ("payments",))
    return Result(TITLE, figures, tables, [*left_out * bool(refused), *notes, *common, no_error], [chart], settings)


def by_urgency(result: Result) -> Table:
    """The segments that most need a look first, and among equals the largest amounts."""
    table = result.table("segments")
    figures = {column.key: column.values for column in table.columns if column.key in FIGURES}
    size = np.fmax(np.abs(figures["reserve_with_tail"]), figures["standard_error_with_tail"])
    concern = concerns(figures)
    order = np.lexsort((-np.nan_to_num(size), concern))
    *front, notes = table.columns
    own = list(notes.values)
    for common in result.notes:
        own = [text.replace(common, "").strip() for text in own]
    columns = [
        *front,
        Column("concern", "Why look", [CONCERNS[index] for index in concern], "text"),
        Column("notes", "Notes", own, "text"),
    ]
    ordered = [Column(c.key, c.label, [c.values[index] for index in order], c.format, c.total) for c in columns]
    return Table(table.key, "Segments, those that most need a look first", ordered, filterable=True)


BATCH_CELLS = 500_000


@dataclass(frozen=True)
class Names(Kind):
    wanted = "names of columns, separated by commas"

    def read(self, value: Any) -> tuple[str, ...]:
        names = value.split(",") if isinstance(value, str) else value
        if not isinstance(names, list | tuple) or not names or not all(str(name).strip() for name in names):
            raise ValueError
        return tuple(str(name).strip() for name in names)


def compute(table: Segments, **options: Any) -> Result:
    settings, outcomes = settings_from(options), Outcomes(len(table.segments))
    shapes: dict[tuple[Any, ...], dict[int, Triangle]] = defaultdict(dict)
    for index, segment in enumerate(table.segments):
        if (each := segment.triangle) is None:
            outcomes.notes[index] = [f"Not evaluated: {segment.refusal}"]
        else:
            shapes[*each.values.shape, each.youngest_age, each.step, each.periods_per_year][index] = each
    if not shapes:
        first = table.segments[0]
        raise Refusal(f"No segment can be evaluated. For {', '.join(first.names) or 'the first'}: {first.refusal}")
    with progress("Evaluating", outcomes.count, " segments") as advance:
        for (origins, ages, *_, per_year), triangles in shapes.items():
            size, indices = max(BATCH_CELLS // (origins * (ages + HORIZON_YEARS * per_year)), 1), list(triangles)
            for start in range(0, len(indices), size):
                batch = {index: triangles[index] for index in indices[start : start + size]}
                _evaluate(batch, settings, outcomes)
                advance(len(batch))
    fitted = f"year {FIT_FROM_YEAR}" if settings.fit_from is None else f"period {settings.first_fitted(1)}"
    described = [
        (
            "Tail",
            f"fitted from {fitted}" if settings.tail is None else f"external factor {settings.tail:g}",
        ),
        sigma_setting("mack"),
        ("Interest curves", settings.curves.name),
    ]
    return portfolio_result(table.by, [each.names for each in table.segments], outcomes, table.notes, described)


def _evaluate(batch: dict[int, Triangle], settings: Qis4Settings, outcomes: Outcomes) -> None:
    stack = replace(next(iter(batch.values())), values=np.array([each.values for each in batch.values()]))
    evaluation = evaluate(stack, settings)
    for figure in evaluation_figures(evaluation):
        if figure.key in FIGURES:
            outcomes.figures[figure.key][list(batch)] = np.where(np.isfinite(figure.value), figure.value, np.nan)
    payments = evaluation.yearly_cash_flows
    outcomes.add_cash_flows(payments[np.isfinite(payments).all(axis=1)].sum(axis=0))
    for position, (index, triangle) in enumerate(batch.items()):
        own = pick(evaluation, position)
        outcomes.notes[index] = evaluation_notes(replace(own, ladder=replace(own.ladder, triangle=triangle)))


BY = Option("by", Names(), "The columns that tell the segments apart, separated by commas.", required=True)
TOOL = Method(
    name="portfolio",
    title=TITLE,
    help="The QIS4 evaluation of every segment of a long table.",
    compute=compute,
    options=[option for option in OPTIONS if option.name not in ("percentile", "percentile_with_tail", "rate")],
    tables=TABLES,
    input=Input(
        "table",
        "A row for each segment, origin and age.",
        read_segments,
        (BY, *LONG_OPTIONS, *AMOUNT_OPTIONS, *FILE_OPTIONS),
    ),
    example=Example("portfolio.csv", {"by": "line,region"}),
)
