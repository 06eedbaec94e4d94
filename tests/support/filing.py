"""The made-up companies of tests/data/filing."""

import numpy as np

from xladdin.reserving.solvency.filing.best_estimate import Cover, Obligations


def obligations(line):
    years, width = line["accident_years"], max(len(year["future_gross"]) for year in line["accident_years"])
    premium = line.get("premium", {})
    return Obligations(
        line["lob"],
        np.array([year["future_gross"] + [0.0] * (width - len(year["future_gross"])) for year in years]),
        np.array([1 - year["paid_net"] / year["paid_gross"] for year in years]),
        np.array(line["expenses"], dtype=float),
        credit_quality=line["credit_quality_step"],
        cover=Cover(**premium, is_non_proportional=line["non_proportional_cover"]),
    )


def as_printed(ours, printed):
    """To 1e-9, or to the six decimals that the cases print."""
    np.testing.assert_allclose(ours, printed, rtol=1e-9, atol=5e-7)
