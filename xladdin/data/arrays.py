"""Array types, and helpers for results that carry a leading batch axis."""

from dataclasses import fields
from functools import cache
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]
T = TypeVar("T")


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: float = np.nan) -> Floats:
    """top / bottom, and `otherwise` where bottom is zero."""
    bottom = np.asarray(bottom)
    if np.count_nonzero(bottom) == bottom.size:
        return np.asarray(np.divide(top, bottom))
    nonzero = bottom != 0
    return np.where(nonzero, np.divide(top, np.where(nonzero, bottom, 1.0)), otherwise)


def over_origins(values: NDArray[Any]) -> NDArray[Any]:
    """The sum over the last axis but one. On a stack of small triangles, einsum is several times as fast as sum."""
    return np.add.reduce(values) if values.ndim == 2 else np.einsum("...ik->...k", values)


def products_after(factors: Floats) -> Floats:
    """For each k, the product of the factors after k along the last axis."""
    products = np.empty(factors.shape)
    products[..., -1:] = 1.0
    products[..., :-1] = factors[..., :0:-1].cumprod(axis=-1)[..., ::-1]
    return products


@cache
def _field_names(kind: type) -> tuple[tuple[str, bool], ...]:
    return tuple((field.name, bool(field.metadata.get("shared"))) for field in fields(kind))


def pick(batched: T, index: int, **instead: Any) -> T:
    """One triangle's share of a batched result, all of whose array fields lead with the batch axis.

    A field declared with `metadata={"shared": True}` is the same for the whole batch and is kept as it is. `instead`
    gives fields, at any depth, that are at hand already.
    """
    values = []
    for name, is_shared in _field_names(type(batched)):  # type: ignore[arg-type]
        value = getattr(batched, name)
        if name in instead:
            value = instead[name]
        elif isinstance(value, np.ndarray) and not is_shared:
            value = value[index]
        elif hasattr(value, "__dataclass_fields__") and not is_shared:
            value = pick(value, index, **instead)
        values.append(value)
    return type(batched)(*values)
