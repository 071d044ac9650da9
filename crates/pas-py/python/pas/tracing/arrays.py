"""Lets NumPy work on traced numbers.

Its own protocols reach only the calls that get a traced number or a `TracedArray`. But `np.array` gives neither,
`np.zeros` gives floats, and `np.linalg.solve` may get lists. So a few functions are wrapped while a trace runs. Other
threads, and calls that involve no traced number, get what they always did.
"""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any

import numpy as np

from ..errors import TraceError
from .expression import Traced
from .functions import BINARY, ELEMENTWISE, UNARY, WHOLE

# These make an array of what they are given.
CONVERTERS = ("array", "asarray", "asanyarray", "stack", "hstack", "vstack", "concatenate", "block", "diag")
# These make an array that may be filled in later.
BLANKS = ("zeros", "ones", "empty", "eye", "identity", "full")

_wrapping = threading.RLock()


def is_traced(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.dtype == object and any(isinstance(item, Traced) for item in value.flat)
    return isinstance(value, Traced) or isinstance(value, (list, tuple)) and any(map(is_traced, value))


def _plain(value: Any) -> Any:
    """The value without the types that would bring a call back here. An array of constants becomes floats."""
    if isinstance(value, TracedArray):
        array = value.view(np.ndarray)
        return array if is_traced(array) or array.dtype != object else np.array(array.tolist()).reshape(array.shape)
    if isinstance(value, Traced):
        return np.array(value, dtype=object)
    return type(value)(map(_plain, value)) if type(value) in (list, tuple) else value


def _fillable(value: Any) -> Any:
    """An array of numbers as one that can hold traced ones too."""
    if isinstance(value, np.ndarray) and value.dtype.kind in "fO":
        return value.astype(object, copy=False).view(TracedArray) if value.ndim else value[()]
    return value


def _apply_ufunc(_: object, ufunc: np.ufunc, method: str, *inputs: Any, out: Any = None, **options: Any) -> Any:
    name = ufunc.__name__

    def element(*items: Any) -> Any:
        return ELEMENTWISE[name](*items) if is_traced(items) else np.asarray(ufunc(*items)).item()

    if not is_traced(inputs) or name == "matmul" or name.endswith("(vectorized)"):
        function = ufunc
    elif name in ELEMENTWISE:
        function = np.frompyfunc(element, ufunc.nin, 1, identity=ufunc.identity)
        options.pop("dtype", None)
    else:
        raise TraceError(f"np.{name} cannot be traced; build it from np.where and: {', '.join(sorted(UNARY))}")
    # An object's conversions raise no floating-point flag of the user's.
    with np.errstate(invalid="ignore"):
        result = getattr(function, method)(*_plain(inputs), **options)
    if out is None:
        return _fillable(result)
    out[0][...] = result
    return out[0]


class TracedArray(np.ndarray[Any, Any]):
    """An array of objects, each a traced number or a constant."""

    __array_ufunc__ = _apply_ufunc

    def __array_function__(self, function: Any, types: Any, args: Any, kwargs: Any) -> Any:
        if not is_traced([*args, *kwargs.values()]) and function.__name__ not in ("copyto", "fill_diagonal"):
            return _fillable(function(*_plain(args), **{key: _plain(value) for key, value in kwargs.items()}))
        return _fillable(super().__array_function__(function, types, args, kwargs))

    def astype(self, dtype: Any, *args: Any, **kwargs: Any) -> Any:
        """Traced numbers are floats already."""
        return self.copy() if np.dtype(dtype).kind == "f" else super().astype(dtype, *args, **kwargs)


# NumPy applies a function to a plain array of objects through their methods of that name.
for _name, _function in {**UNARY, **BINARY}.items():
    setattr(Traced, _name, lambda *operands, function=_function: function(*operands))
setattr(Traced, "__array_ufunc__", _apply_ufunc)  # noqa: B010


def _wrapped(name: str, original: Callable[..., Any]) -> Callable[..., Any]:
    tracer = threading.get_ident()

    @wraps(original)
    def wrapper(*args: Any, **kwargs: Any) -> Any:
        caller = sys._getframe(1).f_globals.get("__name__", "").partition(".")[0]
        if threading.get_ident() != tracer or not _active or caller == "pas" and name not in WHOLE:
            return original(*args, **kwargs)
        if is_traced(args) and name in WHOLE:
            return _fillable(WHOLE[name](*args, **kwargs))
        if is_traced(args) and name in ("array", "asarray", "asanyarray"):
            return _fillable(original(args[0], **{**kwargs, "dtype": object}))
        result = original(*args, **kwargs)
        is_users = caller not in ("pas", "numpy", "scipy")
        return _fillable(result) if is_users and name not in WHOLE else result

    return wrapper


_active: list[object] = []


@contextmanager
def numpy_tracing(function: object) -> Iterator[None]:
    """Wraps the functions in NumPy, and wherever `function`'s module has imported them by name."""
    with _wrapping:
        replaced = []
        scope = getattr(function, "__globals__", {})
        for name in () if _active else (*WHOLE, *CONVERTERS, *BLANKS):
            module, _, key = name.rpartition(".")
            home = vars(np.linalg if module else np)
            original, wrapper = home[key], _wrapped(name, home[key])
            aliases = [(scope, alias) for alias, value in list(scope.items()) if value is original]
            for names, alias in [(home, key), *aliases]:
                replaced.append((names, alias, original))
                names[alias] = wrapper
        _active.append(function)
        try:
            yield
        finally:
            _active.pop()
            for names, alias, original in replaced:
                names[alias] = original
