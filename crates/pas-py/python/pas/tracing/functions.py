"""What NumPy's functions mean for traced numbers."""

import math
import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..errors import TraceError
from . import linalg
from .expression import Condition, Traced, is_constant, record


def _choose(condition: Any, yes: Any, no: Any) -> Any:
    if isinstance(condition, Traced) and not isinstance(condition, Condition):
        raise TraceError("np.where needs a comparison, as in np.where(a < b, c, d)")
    return condition.choose(yes, no) if isinstance(condition, Condition) else yes if condition else no


def _extreme(name: str, neutral: float, a: Any, b: Any) -> Any:
    return b if is_constant(a, neutral) else a if is_constant(b, neutral) else record(name + "({}, {})", a, b)


def _sign(a: Traced) -> Any:
    return _choose(a < 0, -1.0, a > 0)


# Those that a model file has, where `arc` is `a`.
_OWN = ("sin", "cos", "tan", "arcsin", "arccos", "arctan", "sinh", "cosh", "tanh", "exp", "log", "sqrt")

UNARY: dict[str, Callable[..., Any]] = {
    **{name: partial(record, name.replace("arc", "a") + "({})") for name in _OWN},
    **dict.fromkeys(("positive", "conjugate"), operator.pos),
    **dict.fromkeys(("absolute", "fabs"), operator.abs),
    **dict.fromkeys(("deg2rad", "radians"), lambda a: a * (math.pi / 180)),
    **dict.fromkeys(("rad2deg", "degrees"), lambda a: a * (180 / math.pi)),
    **dict.fromkeys(("invert", "logical_not"), operator.invert),
    "negative": operator.neg,
    "square": lambda a: a**2,
    "reciprocal": lambda a: 1 / a,
    "sign": _sign,
    "cbrt": lambda a: _sign(a) * abs(a) ** (1 / 3),
    "exp2": lambda a: np.exp(a * math.log(2)),
    "expm1": lambda a: np.exp(a) - 1,
    "log1p": lambda a: np.log(1 + a),
    "log2": lambda a: np.log(a) / math.log(2),
    "log10": lambda a: np.log(a) / math.log(10),
    "arcsinh": lambda a: np.log(a + np.sqrt(a**2 + 1)),
    "arccosh": lambda a: np.log(a + np.sqrt(a**2 - 1)),
    "arctanh": lambda a: np.log((1 + a) / (1 - a)) / 2,
}

BINARY: dict[str, Callable[..., Any]] = {
    **dict.fromkeys(("divide", "true_divide"), operator.truediv),
    **dict.fromkeys(("power", "float_power"), operator.pow),
    **dict.fromkeys(("remainder", "fmod", "floor_divide"), operator.mod),
    **dict.fromkeys(("equal", "not_equal"), operator.eq),
    **dict.fromkeys(("minimum", "fmin"), partial(_extreme, "min", math.inf)),
    **dict.fromkeys(("maximum", "fmax"), partial(_extreme, "max", -math.inf)),
    **dict.fromkeys(("bitwise_and", "logical_and"), operator.and_),
    **dict.fromkeys(("bitwise_or", "logical_or"), operator.or_),
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "less": operator.lt,
    "less_equal": operator.le,
    "greater": operator.gt,
    "greater_equal": operator.ge,
    "arctan2": partial(record, "atan2({}, {})"),
    "hypot": lambda a, b: np.sqrt(a**2 + b**2),
    "copysign": lambda a, b: _choose(b < 0, -abs(a), abs(a)),
    "heaviside": lambda a, b: _choose(a < 0, 0.0, _choose(a > 0, 1.0, b)),
    "logaddexp": lambda a, b: np.maximum(a, b) + np.log(1 + np.exp(-abs(a - b))),
}


def _where(condition: Any, yes: Any, no: Any) -> Any:
    return np.frompyfunc(_choose, 3, 1)(*(np.array(part, dtype=object) for part in (condition, yes, no)))


def _clip(a: Any, low: Any, high: Any) -> Any:
    above = a if low is None else np.maximum(a, low)
    return above if high is None else np.minimum(above, high)


def _interp(x: Any, xp: Any, fp: Any) -> Any:
    """A table with constant places, as a sum of ramps."""
    places = [float(place) for place in xp]
    pieces = zip(places, places[1:], fp, fp[1:], strict=False)
    return sum(((np.clip(x, a, b) - a) * ((high - low) / (b - a)) for a, b, low, high in pieces), fp[0])


ELEMENTWISE = {**UNARY, **BINARY, "clip": _clip}

# Those that would turn their arguments into floats, by their names in NumPy.
WHOLE: dict[str, Callable[..., Any]] = {
    "linalg.solve": linalg.solve,
    "linalg.inv": linalg.inv,
    "linalg.det": linalg.det,
    "where": _where,
    "clip": lambda a, a_min=None, a_max=None, *, min=None, max=None: _clip(_clip(a, a_min, a_max), min, max),
    "interp": _interp,
}
