"""The expected loss ratio method: the prior is the ultimate."""

from typing import Any

from ...data.triangle import Triangle
from ...reserving.development.exposure import prior_notes
from ...results.parts import Chart, Table
from ...results.result import Result
from ..declaration import Example, Method
from ..shared.exposure import EXAMPLE_OPTIONS, PRIOR_OPTIONS, TABLES, loss_ratio_figure, prior_columns, read_prior
from ..shared.model_parts import reserve_columns
from ..shared.pattern_tables import NO_ERROR, ultimate_figures


def compute(triangle: Triangle, **options: Any) -> Result:
    premium, prior = read_prior(triangle, options)
    reserve = prior - triangle.latest
    columns = [*reserve_columns(triangle, reserve, latest="Latest"), *prior_columns(premium, prior)]
    return Result(
        METHOD.title,
        [*ultimate_figures(triangle, reserve), loss_ratio_figure(premium, prior)],
        [Table("by_origin", "Reserve by origin", columns)],
        [*triangle.notes, *prior_notes(triangle, prior, reserve), NO_ERROR],
        [Chart("stacked", "Latest and reserve by origin", "by_origin", "origin", ["latest", "reserve"], "Amount")],
    )


METHOD = Method(
    name="expected-loss-ratio",
    title="Expected loss ratio",
    help="Take premium times a prior loss ratio as the ultimate, whatever has been paid so far.",
    compute=compute,
    options=PRIOR_OPTIONS,
    tables={"by_origin": TABLES["by_origin"]},
    example=Example(options=EXAMPLE_OPTIONS),
)
