"""A robot's Python functions as the expressions of a model file.

Each function is called once, on numbers that record what is done to them. The record is written out as text, and goes
to the reader that model files go to.
"""

import inspect
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from .._values import refusal
from ..errors import InputError, TraceError
from .arrays import TracedArray, numpy_tracing
from .expression import Condition, Graph, Traced, literal, operand

__all__ = ["describe", "formula"]


class Parameters(dict[str, Traced]):
    """The parameters, as `p["mass"]` or `p.mass`."""

    def __missing__(self, name: str) -> Traced:
        raise TraceError(f"there is no parameter `{name}`; add it to `parameters`, which has: {', '.join(self)}")

    def __getattr__(self, name: str) -> Traced:
        if name.startswith("__"):
            raise AttributeError(name)
        return self[name]


class Trace:
    """The symbols of one robot, and all that its functions do with them."""

    def __init__(self, states: Sequence[str], actions: Sequence[str], parameters: Iterable[str]) -> None:
        self.graph, self.states, self.actions, self.parameters = Graph(), states, actions, list(parameters)

    def call(self, function: Callable[..., Any]) -> Any:
        """Calls it with as many of x, u and p as it needs. Each call gets its own, which it may change."""
        x, u = (
            np.array([self.graph.node(name) for name in names], dtype=object) for names in (self.states, self.actions)
        )
        p = Parameters({name: self.graph.node(name) for name in self.parameters})
        arguments = (x.view(TracedArray), u.view(TracedArray), p)[: _arity(function)]
        with numpy_tracing(function):
            return function(*arguments)

    def expand(self, value: Any) -> Any:
        """The value as dicts and lists, with each function in it replaced by what it returns."""
        if callable(value):
            return self.expand(self.call(value))
        if isinstance(value, Mapping):
            return {key: self.expand(item) for key, item in value.items()}
        if isinstance(value, np.ndarray):
            return self.expand(value.tolist())
        return [self.expand(item) for item in value] if isinstance(value, (list, tuple)) else value


def _arity(function: Callable[..., Any]) -> int:
    parameters = inspect.signature(function).parameters.values()
    positional = [item for item in parameters if item.kind in (item.POSITIONAL_ONLY, item.POSITIONAL_OR_KEYWORD)]
    needed = sum(item.default is item.empty for item in positional)
    if needed > 3 or [item.name for item in positional[:1]] == ["t"]:
        raise TraceError("a robot's function takes (x), (x, u) or (x, u, p), and no time; make a clock a state")
    takes_any = any(item.kind is item.VAR_POSITIONAL for item in parameters)
    return max(needed, 2 if takes_any or [item.name for item in positional[1:2]] == ["u"] else 0)


def _leaves(value: Any) -> Iterator[Any]:
    if isinstance(value, (list, dict)):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _leaves(item)
    else:
        yield value


def _variables(key: str, items: Any) -> list[dict[str, Any]]:
    fix = "a list with a name, or a dict that has a `name`, for each"
    if not isinstance(items, (list, tuple)):
        raise refusal(key, items, fix)
    variables = [dict(item) if isinstance(item, Mapping) else {"name": item} for item in items]
    if not all(isinstance(variable.get("name"), str) for variable in variables):
        raise refusal(key, items, fix)
    return variables


def _rates(result: Any, states: Sequence[str]) -> dict[str, Any]:
    if isinstance(result, dict):
        return result
    rates = [] if result is None else list(_leaves(result))
    if len(rates) != len(states):
        raise TraceError(f"the dynamics return {len(rates)} values; return the rate of each of: {', '.join(states)}")
    return {name: operand(rate) for name, rate in zip(states, rates, strict=True)}


def _inequalities(constraints: Any) -> Iterator[str | list[Any]]:
    """Each constraint as its text, or as the two sides of a `<=`."""
    for constraint in _leaves(constraints):
        if isinstance(constraint, str):
            yield constraint
        elif not isinstance(constraint, Condition):
            if constraint is not True and constraint is not np.True_:
                raise TraceError(f"a constraint is {constraint!r}; return a comparison, as in x[0] <= 2")
        else:
            for part in constraint.parts():
                if isinstance(part.right, Traced) and part.right.template == "{} + {}" and part.left == 0.5:
                    raise TraceError("a constraint may join with | only single comparisons of one kind")
                yield [operand(part.left), operand(part.right)]


def describe(dynamics: Callable[..., Any], keys: Mapping[str, Any]) -> dict[str, Any]:
    """The keys of a model file."""
    if not callable(dynamics):
        raise refusal("the dynamics", dynamics, "a function of x and u")
    if "dynamics" in keys:
        raise InputError("the function is the dynamics, so leave that key out")
    states, actions = (_variables(key, keys[key]) for key in ("states", "actions"))
    parameters, given = (keys.get(key) or {} for key in ("parameters", "let"))
    if not isinstance(parameters, Mapping) or not isinstance(given, Mapping):
        raise InputError("`parameters` and `let` must be dicts, with a value for each name")
    trace = Trace([state["name"] for state in states], [action["name"] for action in actions], parameters)

    bodies = trace.expand(keys.get("bodies") or [])
    traced = {
        "dynamics": _rates(trace.expand(dynamics), trace.states),
        "constraints": list(_inequalities(trace.expand(keys.get("constraints") or []))),
        "bodies": [bodies] if isinstance(bodies, dict) else bodies,
    }
    prefix, taken = "t", [*trace.states, *trace.actions, *parameters, *given]
    while any(re.fullmatch(prefix + r"\d+", str(name)) for name in taken):
        prefix += "_"
    texts, names = trace.graph.write(_outputs(trace, traced), prefix)

    def written(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: written(item) for key, item in value.items()}
        if isinstance(value, list):
            return [written(item) for item in value]
        return texts[value.index] if isinstance(value, Traced) else value

    model = written(traced)
    model["constraints"] = [
        item if isinstance(item, str) else "{} <= {}".format(*item) for item in model["constraints"]
    ]
    name = getattr(dynamics, "__name__", "")
    named = {"name": name if name.isidentifier() else "robot", **keys, "states": states, "actions": actions}
    return {**named, **model, "let": {**given, **names}}


def _outputs(trace: Trace, value: Any) -> list[Traced]:
    outputs = [leaf for leaf in _leaves(value) if isinstance(leaf, Traced)]
    if any(output.graph is not trace.graph for output in outputs):
        raise TraceError("the function returns a value that it kept from an earlier trace; compute it afresh")
    return outputs


def formula(
    function: Callable[..., Any], states: Sequence[str], actions: Sequence[str], parameters: Iterable[str]
) -> str:
    """A function that returns one number, as one expression."""
    trace = Trace(states, actions, parameters)
    results = list(_leaves(trace.expand(function)))
    if len(results) != 1:
        raise TraceError(f"the function returns {len(results)} values; return one, such as their np.sum")
    result = operand(results[0])
    if not isinstance(result, Traced):
        return literal(result)[0]
    return trace.graph.write(_outputs(trace, result), None)[0][result.index]
