"""Exponential, inverse-power and Weibull tails side by side."""

from typing import Any

from ...data.triangle import Triangle
from ...reading.options import Option
from ...reserving.development.pattern import curve_notes, pattern_notes
from ...reserving.development.tail_curves import CURVES
from ...results.result import Result
from ..declaration import Example, Method
from ..shared import pattern_tables as report
from ..shared.pattern_options import CURVE, FACTOR_OPTIONS, FIT_OPTIONS, read_pattern


def compute(triangle: Triangle, **options: Any) -> Result:
    pattern = read_pattern(triangle, options | {"tail": None})
    notes = [*pattern_notes(pattern), *(note for name in CURVES for note in curve_notes(pattern, name))]
    return Result(
        METHOD.title,
        [*report.ultimate_figures(triangle, pattern.reserve), *report.pattern_figures(pattern)],
        [report.by_origin_table(pattern, pattern.reserve), report.curves_table(pattern), report.fitted_table(pattern)],
        [*dict.fromkeys(notes), report.NO_ERROR],
        [report.FIT_CHART],
        report.pattern_settings(pattern),
    )


METHOD = Method(
    name="tail-curves",
    title="Tail curves",
    help="Fit exponential, inverse-power and Weibull tails, and reserve with the one you choose.",
    compute=compute,
    options=(
        Option("tail_curve", CURVE, "The curve that gives the reserve.", default="exponential"),
        *FIT_OPTIONS,
        *FACTOR_OPTIONS,
    ),
    tables={
        "by_origin": "Latest, ultimate and reserve with the chosen tail.",
        "curves": "Each curve's tail factor, tail value and fitted line.",
        "fitted": "The selected factors beside each curve's, to five years past the last column.",
    },
    example=Example(options={"fit_from": 3}),
)
