"""Numbers that record what is done to them, and the record as a model file's expressions."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable
from numbers import Real
from typing import Any, NoReturn

import numpy as np

from ..errors import TraceError

# How tightly an expression's text holds together.
SUM, PRODUCT, POWER, ATOM = range(4)
# Each operator's own strength, and the least that its operands need to stand without brackets. The brackets keep
# Python's order of evaluation.
OPERATORS = {
    "{} + {}": (SUM, SUM, PRODUCT),
    "{} - {}": (SUM, SUM, PRODUCT),
    "{} * {}": (PRODUCT, PRODUCT, POWER),
    "{} / {}": (PRODUCT, PRODUCT, POWER),
    "{}^{}": (POWER, ATOM, ATOM),
    "-{}": (SUM, POWER),
}
# A longer text gets a name, which also keeps its nesting within the reader's limit.
LONGEST_INLINE = 80
# The reader takes fewer, so a function that passes this has a runaway loop.
MOST_OPERATIONS = 1_000_000


class Graph:
    """Every distinct operation of one trace, each after its operands."""

    def __init__(self) -> None:
        self.nodes: list[Traced] = []
        self.known: dict[tuple[object, ...], Traced] = {}

    def node(self, template: str, *operands: Traced | float) -> Traced:
        """The value whose text is `template` with the operands filled in."""
        if template in ("{} + {}", "{} * {}") and isinstance(operands[1], Traced):
            # Either order gives the same bits, and one order lets a symmetric matrix be seen as such.
            operands = tuple(sorted(operands, key=lambda item: item.index if isinstance(item, Traced) else -1))
        key = (template, *((item.index,) if isinstance(item, Traced) else item for item in operands))
        if key not in self.known:
            if len(self.nodes) == MOST_OPERATIONS:
                raise TraceError(f"the function is over the limit of {MOST_OPERATIONS} operations")
            self.known[key] = Traced(self, len(self.nodes), template, operands)
            self.nodes.append(self.known[key])
        return self.known[key]

    def write(self, outputs: Iterable[Traced], prefix: str | None) -> tuple[dict[int, str], dict[str, str]]:
        """The text of each output by its index, and the `let` names that they use, unless `prefix` is None."""
        uses = Counter(output.index for output in outputs)
        for node in reversed(self.nodes):
            if uses[node.index]:
                uses.update(item.index for item in node.operands if isinstance(item, Traced))
        written: dict[int, tuple[str, int]] = {}
        names: dict[str, str] = {}
        for node in (node for node in self.nodes if uses[node.index]):
            strength, *needs = OPERATORS.get(node.template, (ATOM, *[SUM] * len(node.operands)))
            parts = [written[item.index] if isinstance(item, Traced) else literal(item) for item in node.operands]
            filled = [text if own >= need else f"({text})" for (text, own), need in zip(parts, needs, strict=True)]
            text = node.template.format(*filled) if filled else node.template
            if prefix is not None and filled and (uses[node.index] > 1 or len(text) > LONGEST_INLINE):
                name = f"{prefix}{len(names) + 1}"
                names[name], text, strength = text, name, ATOM
            if len(text) > MOST_OPERATIONS:
                raise TraceError("the function is too long to be written as one expression")
            written[node.index] = text, strength
        return {index: text for index, (text, _) in written.items()}, names


def literal(value: float) -> tuple[str, int]:
    if not math.isfinite(value):
        raise TraceError(f"the function computes with {value}; keep its constants finite")
    return repr(value).removesuffix(".0"), SUM if math.copysign(1, value) < 0 else ATOM


def operand(value: Any) -> Traced | float:
    if isinstance(value, Traced):
        return value
    if isinstance(value, (Real, np.bool_)):
        return float(value)
    raise TraceError(f"the function computes with a {type(value).__name__}; use real numbers")


def record(template: str, *values: Any) -> Traced:
    """An operation on values of which at least one is traced."""
    operands = [operand(value) for value in values]
    graph, *others = {item.graph for item in operands if isinstance(item, Traced)}
    if others:
        raise TraceError("the function uses a value that it kept from an earlier trace; compute it afresh")
    return graph.node(template, *operands)


def is_constant(value: Any, number: float) -> bool:
    return not isinstance(value, Traced) and value == number


# Zeros and ones are dropped, since small matrices are full of them.
def _add(a: Any, b: Any) -> Any:
    return b if is_constant(a, 0) else a if is_constant(b, 0) else record("{} + {}", a, b)


def _subtract(a: Any, b: Any) -> Any:
    return -b if is_constant(a, 0) else a if is_constant(b, 0) else record("{} - {}", a, b)


def _multiply(a: Any, b: Any) -> Any:
    if is_constant(a, 0) or is_constant(b, 0):
        return 0.0
    return b if is_constant(a, 1) else a if is_constant(b, 1) else record("{} * {}", a, b)


def _divide(a: Any, b: Any) -> Any:
    return 0.0 if is_constant(a, 0) else a if is_constant(b, 1) else record("{} / {}", a, b)


def _power(a: Any, b: Any) -> Any:
    return 1.0 if is_constant(b, 0) else a if is_constant(b, 1) else record("{}^{}", a, b)


def _operator(operation: Callable[[Any, Any], Any], reflected: bool = False) -> Callable[[Any, Any], Any]:
    def method(self: Traced, other: Any) -> Any:
        if isinstance(other, (list, tuple)):
            return np.frompyfunc(lambda item: method(self, item), 1, 1)(np.array(other, dtype=object))
        if isinstance(other, np.ndarray):
            return NotImplemented
        return operation(other, self) if reflected else operation(self, other)

    return method


def _comparison(sign: str, reflected: bool = False) -> Callable[[Any, Any], Any]:
    return _operator(lambda a, b: Condition(a, sign, b), reflected)


def _refusal(message: str) -> Callable[..., NoReturn]:
    def method(*_: object) -> NoReturn:
        raise TraceError(message)

    return method


class Traced:
    """A number that depends on a state, an action or a parameter."""

    def __init__(self, graph: Graph, index: int, template: str, operands: tuple[Traced | float, ...]) -> None:
        self.graph, self.index, self.template, self.operands = graph, index, template, operands

    __add__, __radd__ = _operator(_add), _operator(_add, True)
    __sub__, __rsub__ = _operator(_subtract), _operator(_subtract, True)
    __mul__, __rmul__ = _operator(_multiply), _operator(_multiply, True)
    __truediv__, __rtruediv__ = _operator(_divide), _operator(_divide, True)
    __pow__, __rpow__ = _operator(_power), _operator(_power, True)
    __lt__, __gt__ = _comparison("<"), _comparison("<", True)
    __le__, __ge__ = _comparison("<="), _comparison("<=", True)

    def __neg__(self) -> Traced:
        return record("-{}", self)

    def __pos__(self) -> Traced:
        return self

    def __abs__(self) -> Traced:
        return record("abs({})", self)

    __bool__ = _refusal(
        "an `if`, `and`, `or`, `min` or `max` depends on a state or an action, which has no value while the function "
        "is traced; use np.where(a < b, c, d), np.minimum, np.maximum or np.clip, and & or | to join conditions"
    )
    __float__ = __int__ = __complex__ = __index__ = _refusal(
        "a state or an action has no value while the function is traced, so `math`, float() and arrays of floats "
        "cannot take it; use NumPy's functions, such as np.sin for math.sin, and build arrays with np.array([...])"
    )
    __eq__ = __ne__ = _refusal("== and != on a state or an action cannot be traced; use np.where with <, <=, > or >=")
    __mod__ = __rmod__ = __floordiv__ = __rfloordiv__ = __round__ = _refusal(
        "%, // and round() cannot be traced; give an angle `kind: angle`, or wrap a difference d as "
        "np.arctan2(np.sin(d), np.cos(d))"
    )

    def __repr__(self) -> str:
        return f"<traced {'expression' if self.operands else self.template}>"


class Condition(Traced):
    """`left < right` or `left <= right`. As a number it is 1 where that holds, and else 0."""

    def __init__(self, left: Any, sign: str, right: Any) -> None:
        self.left, self.sign, self.right = left, sign, right
        value = self.choose(1.0, 0.0)
        super().__init__(value.graph, value.index, value.template, value.operands)

    def choose(self, yes: Any, no: Any) -> Traced:
        return record(f"where({{}} {self.sign} {{}}, {{}}, {{}})", self.left, self.right, yes, no)

    def parts(self) -> list[Condition]:
        """The comparisons that must all hold."""
        return [self]

    def __and__(self, other: Any) -> Any:
        return Both(self, other) if isinstance(other, Condition) else self if other else False

    def __or__(self, other: Any) -> Any:
        if not isinstance(other, Condition):
            return True if other else self
        # One of them holds where the smaller excess is not positive, which a constraint can follow downhill.
        if self.sign == other.sign and len(self.parts() + other.parts()) == 2:
            return Condition(record("min({}, {})", self.left - self.right, other.left - other.right), self.sign, 0.0)
        return Condition(0.5, "<", self + other)

    __rand__, __ror__ = __and__, __or__

    def __invert__(self) -> Condition:
        return Condition(self.right, "<=" if self.sign == "<" else "<", self.left)


class Both(Condition):
    """Two conditions that must both hold."""

    def __init__(self, first: Condition, second: Condition) -> None:
        self._parts = first.parts() + second.parts()
        super().__init__(0.5, "<", first * second)

    def parts(self) -> list[Condition]:
        return self._parts
