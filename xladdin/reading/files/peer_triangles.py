"""A `Triangle` of chainladder-python as a long table, without importing that package."""

from typing import Any

import numpy as np

from ...data.refusal import Refusal


def is_peer_triangle(source: Any) -> bool:
    return all(hasattr(type(source), name) for name in ("incr_to_cum", "val_to_dev"))


def peer_rows(source: Any) -> list[list[Any]]:
    """With a header. The package stores a zero as a blank, so an origin with no amount at all has zeros."""
    if source.is_pattern or source.is_ultimate:
        raise Refusal("This chainladder triangle holds factors or ultimates. Give the triangle of claims itself.")
    triangle = source.val_to_dev() if source.is_val_tri else source
    triangle = (triangle.incr_to_cum() if triangle.is_cumulative is False else triangle).set_backend("numpy")
    values = np.array(triangle.values, dtype=float)
    values[np.isnan(values).all(axis=-1)] = 0.0
    dates = np.reshape(triangle.valuation.strftime("%Y-%m-%d"), values.shape[-2:], order="F")
    is_named = triangle.origin_close == "DEC" and triangle.origin_grain != "S"
    origins = [str(period) if is_named else f"{period.start_time:%Y-%m-%d}" for period in triangle.origin]
    keys = triangle.index.to_numpy().tolist() if len(triangle.index) > 1 else [[]]
    header = [*triangle.key_labels[: len(keys[0])], "Origin", "Valuation date", *map(str, triangle.columns)]
    cells = np.argwhere(dates <= f"{triangle.valuation_date:%Y-%m-%d}").tolist()
    return [
        header,
        *([*key, origins[o], dates[o, k], *values[n, :, o, k]] for n, key in enumerate(keys) for o, k in cells),
    ]
