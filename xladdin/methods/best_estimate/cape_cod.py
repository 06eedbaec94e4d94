"""Cape Cod: Bornhuetter-Ferguson with a loss ratio taken from the triangle."""

from typing import Any

import numpy as np

from ...data.refusal import Refusal
from ...data.triangle import Triangle
from ...reading.options import AMOUNT, RATE, Numbers, Option
from ...reserving.development.exposure import bornhuetter_ferguson, cape_cod_prior
from ...results.result import Result
from ..declaration import Example, Method
from ..shared.exposure import EXAMPLE_PREMIUM, PREMIUM_HELP, TABLES, developed, exposure_result
from ..shared.pattern_options import DECAY, PATTERN_OPTIONS, per_origin, read_pattern


def compute(triangle: Triangle, decay: float, trend: float, **options: Any) -> Result:
    premium = per_origin(options["premium"], triangle, "premium")
    if not np.any(premium):
        raise Refusal("Every premium is zero, so there is no loss ratio to estimate. Enter the earned premium.")
    pattern = read_pattern(triangle, options)
    share = developed(pattern)
    prior = cape_cod_prior(triangle, premium, share, decay, trend)
    settings = [("Decay", f"{decay:g}"), ("Trend", f"{trend:.2%} a year")]
    return exposure_result(METHOD.title, pattern, premium, prior, bornhuetter_ferguson(prior, share), settings)


METHOD = Method(
    name="cape-cod",
    title="Cape Cod",
    help="Bornhuetter-Ferguson with the loss ratio estimated from claims to date and premium used up.",
    compute=compute,
    options=(
        Option("premium", Numbers(AMOUNT), PREMIUM_HELP, required=True),
        Option("decay", DECAY, "The weight of a neighbouring origin: 1 pools all, 0 is the chain ladder.", default=1.0),
        Option("trend", RATE, "The yearly growth of the loss ratio.", default=0.0),
        *PATTERN_OPTIONS,
    ),
    tables=TABLES,
    example=Example(options={"premium": EXAMPLE_PREMIUM}),
)
