"""Users' values, made ready for the Rust part."""

import json
import operator
import os
import reprlib
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from .errors import InputError

Array: TypeAlias = NDArray[np.float64]
Path: TypeAlias = str | os.PathLike[str]
T = TypeVar("T")

# The readers' limit on the values in a file, which an array is held to before it is copied.
MOST_VALUES = 5_000_000


def refusal(name: str, value: object, fix: str) -> InputError:
    return InputError(f"{name} is {reprlib.repr(value)}; give {fix}")


def instance(name: str, value: object, kind: type[T], fix: str) -> T:
    if not isinstance(value, kind):
        raise refusal(name, value, fix)
    return value


def path(value: Path) -> str:
    try:
        return os.fsdecode(value)
    except TypeError:
        raise refusal("the path", value, "a string or a pathlib.Path") from None


def number(name: str, value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        raise refusal(name, value, "a number") from None


def whole(name: str, value: Any) -> int:
    try:
        if 0 <= operator.index(value) < 2**64:
            return operator.index(value)
    except TypeError:
        pass
    raise refusal(name, value, "a whole number that is not negative")


def vector(name: str, value: Any) -> list[float]:
    try:
        array = np.asarray(value)
        if array.ndim == 1 and array.size <= MOST_VALUES and array.dtype.kind in "biufO":
            return [float(item) for item in array.tolist()]
    except (TypeError, ValueError, OverflowError):
        pass
    raise refusal(name, value, "a row of numbers")


def ends(start: Any, goal: Any, tolerance: Any) -> tuple[list[float] | None, list[float] | None, float | None]:
    """A start, a goal and its tolerance, each of which may be left out."""
    return (
        None if start is None else vector("start", start),
        None if goal is None else vector("goal", goal),
        None if tolerance is None else number("goal_tolerance", tolerance),
    )


def frozen(array: Array) -> Array:
    array.flags.writeable = False
    return array


def document(value: object) -> bytes:
    """Dicts, lists, arrays and paths as JSON, so that they meet the same readers as a file does."""
    try:
        return json.dumps(value, default=_plain, ensure_ascii=False).encode()
    except InputError:
        raise
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(f"the input must be made of dicts, lists, arrays, numbers and text: {error}") from None


def _plain(value: Any) -> object:
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "__array__"):
        array = np.asarray(value)
        if array.size > MOST_VALUES:
            raise InputError(f"an array has {array.size} values, over the limit of {MOST_VALUES}")
        return (array.astype(float) if array.dtype.kind == "f" else array).tolist()
    if isinstance(value, Sequence) and not isinstance(value, bytes) and len(value) <= MOST_VALUES:
        return list(value)
    raise TypeError(f"it holds {reprlib.repr(value)}")
