"""Robots."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from . import _native, _values, tracing
from ._values import Array, Path
from .errors import InputError


class Model:
    """A robot: its dynamics, limits and bodies. Give it to a problem as a robot's `model`."""

    def __init__(self, native: _native.Model) -> None:
        self._native = _values.instance("the argument", native, _native.Model, "it to from_function, from_dict or load")

    @classmethod
    def from_function(
        cls,
        dynamics: Callable[..., Any],
        *,
        dt: float,
        states: Sequence[str | Mapping[str, Any]],
        actions: Sequence[str | Mapping[str, Any]],
        **keys: Any,
    ) -> Model:
        """The robot whose states change at the rate `dynamics(x, u)`. It is traced now, and never called again.

        The other arguments are a model file's keys, and a state with only a name may be that name. Anywhere in
        `constraints` and `bodies`, a function of `x` or of `x, u` may stand for what it returns. A function that
        takes a third argument gets the `parameters` in it, which a problem can then override.

        >>> import numpy as np, pas
        >>> def crane(x, u, p):
        ...     return [x[2], x[3], u[0], -(9.81 * np.sin(x[1]) + u[0] * np.cos(x[1])) / p.rope]
        >>> model = pas.Model.from_function(
        ...     crane, dt=0.05, parameters={"rope": 1.5},
        ...     states=[{"name": "x", "kind": "position"}, {"name": "swing", "kind": "angle"}, "v", "rate"],
        ...     actions=[{"name": "a", "min": -1, "max": 1}],
        ...     constraints=lambda x, u: abs(u[0] * x[2]) <= 1.5,
        ...     bodies=[{"type": "sphere", "radius": 0.2,
        ...              "at": lambda x, u, p: [x[0] + p.rope * np.sin(x[1]), -p.rope * np.cos(x[1])]}])
        >>> model
        <Model crane: 4 states, 1 action, dt 0.05>
        """
        return cls.from_dict(tracing.describe(dynamics, {"dt": dt, "states": states, "actions": actions, **keys}))

    @classmethod
    def from_dict(cls, keys: Mapping[str, Any]) -> Model:
        """The robot that a model file with these keys describes."""
        return cls(_native.Model.read(_values.document(keys), []))

    @classmethod
    def load(cls, path: Path, /, **parameters: float) -> Model:
        """The robot of a model file, with other values for any of its parameters or its `dt`."""
        overrides = [(name, _values.number(name, value)) for name, value in parameters.items()]
        return cls(_native.Model.read(_values.path(path), overrides))

    @classmethod
    def builtin(cls, name: str, /, **parameters: float) -> Model:
        """One of `pas.robots()`, with other values for any of its parameters.

        >>> import pas
        >>> pas.Model.builtin("cartpole", pole_length=1).parameters["pole_length"]
        1.0
        """
        return cls._from_entry({"type": name, "parameters": parameters})

    @classmethod
    def _from_entry(cls, entry: Mapping[str, Any]) -> Model:
        return cls(_native.Model.read_entry(_values.document(entry)))

    def _entry(self) -> dict[str, Any]:
        """The keys that stand for this robot in a problem."""
        return dict(json.loads(self._native.entry()))

    def save(self, path: Path) -> None:
        """Writes a model file, which the `pas` command reads too."""
        text = self._native.file()
        if text is None:
            raise InputError(f"{self.name} is built in and has no model file; give a problem `type: {self.name}`")
        _native.write_file(_values.path(path), text)

    @property
    def name(self) -> str:
        """The robot's name."""
        return self._native.name()

    @property
    def dt(self) -> float:
        """The seconds for which each action is held."""
        return self._native.dt()

    @property
    def state_names(self) -> list[str]:
        """What the columns of a plan's states are."""
        return self._native.names()[0]

    @property
    def action_names(self) -> list[str]:
        """What the columns of a plan's actions are."""
        return self._native.names()[1]

    @property
    def parameters(self) -> dict[str, float]:
        """The value of each parameter, and of `dt`."""
        return dict(self._native.parameters())

    def step(self, state: ArrayLike, action: ArrayLike) -> Array:
        """The state after holding `action` for `dt`, by the very step that plans are verified with.

        >>> import pas
        >>> pas.Model.builtin("double_integrator").step([0, 0, 1, 0], [0, 2])
        array([0.1, 0. , 1. , 0.2])
        """
        return self._native.step(_values.vector("the state", state), _values.vector("the action", action))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self)._from_entry, (self._entry(),)

    def __repr__(self) -> str:
        counts = {"state": len(self.state_names), "action": len(self.action_names)}
        sizes = ", ".join(f"{count} {word}{'s' * (count != 1)}" for word, count in counts.items())
        return f"<Model {self.name}: {sizes}, dt {self.dt}>"


def robots() -> dict[str, str]:
    """The built-in robots' names, each with a line about it."""
    return dict(_native.robots())


def robot_entry(robot: Any) -> Any:
    """An entry of a problem's `robots` as a file would hold it, with its `Model` and its functions written out."""
    if not isinstance(robot, Mapping):
        return robot
    entry = dict(robot)
    if isinstance(entry.get("model"), Model):
        if "type" in entry:
            raise InputError("`model` and `type` both say which robot this is; keep one")
        own = entry.pop("model")._entry()
        overrides = _values.instance("parameters", entry.get("parameters") or {}, dict, "a dict of numbers")
        if entry.keys() & {"radius", "footprint"}:
            own = {key: value for key, value in own.items() if key not in ("radius", "footprint")}
        entry = {**own, **entry, "parameters": {**own["parameters"], **overrides}}
    if callable(cost := entry.get("running_cost")):
        model = Model._from_entry({key: entry[key] for key in ("type", "model", "parameters") if key in entry})
        entry["running_cost"] = tracing.formula(cost, model.state_names, model.action_names, model.parameters)
    return entry
