"""Problems."""

from __future__ import annotations

import json
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native, _values
from ._map import with_map_written
from ._model import Model, robot_entry
from ._values import Array, Path
from .errors import InputError


class Problem:
    """A robot, its world, a start and a goal. It never changes, so threads may share it."""

    def __init__(self, native: _native.Problem) -> None:
        self._native = _values.instance("the argument", native, _native.Problem, "it to Problem.from_dict or load")

    @classmethod
    def load(cls, path: Path, *, recover: bool = False) -> Problem:
        """Reads a problem file. With `recover`, its start may be past a bound or inside the margin, as a measured one
        can be, and a plan cures that as soon as the robot can. A file with several robots gives a `Fleet`."""
        return cls._from_text(_values.path(path), bool(recover))

    @classmethod
    def from_dict(cls, keys: Mapping[str, Any], *, recover: bool = False) -> Problem:
        """The problem that a file with these keys holds. Arrays and tuples serve as lists.

        A robot's `model` may be a `Model`, its `running_cost` a function of `x, u`, and the environment's `map` a
        dict with an array as its `data`. A path is relative to the working directory. `recover` is as for `load`.

        >>> import numpy as np, pas
        >>> pas.Problem.from_dict({
        ...     "environment": {"min": (0, 0), "max": np.full(2, 10, np.float32)},
        ...     "robots": [{"type": "unicycle1_v0", "start": np.ones(3), "goal": [9, 9]}]})
        Traceback (most recent call last):
        pas.errors.InputError: robots[0].goal needs 3 numbers (x, y, theta for unicycle1_v0), but has 2: [9, 9]
        """
        if not isinstance(keys, Mapping):
            raise _values.refusal("the problem", keys, "a dict with a problem file's keys, or a path to Problem.load")
        written = dict(keys)
        if isinstance(keys.get("robots"), (list, tuple)):
            written["robots"] = [robot_entry(robot) for robot in keys["robots"]]
        if isinstance(keys.get("environment"), Mapping):
            written["environment"] = with_map_written(keys["environment"])
        return cls._from_text(_values.document(written), bool(recover))

    @classmethod
    def _from_text(cls, source: str | bytes, recover: bool) -> Problem:
        read = _native.Problem.read(source, True) if recover else _native.read_scenario(source)
        return Fleet(read) if isinstance(read, _native.Fleet) else Problem(read)

    def _file(self) -> str:
        return self._native.file()

    def to_dict(self) -> dict[str, Any]:
        """The problem's keys, with every default filled in, and its model and map written out."""
        return dict(json.loads(self._file()))

    def save(self, path: Path) -> None:
        """Writes a problem file that needs no other, in JSON."""
        _native.write_file(_values.path(path), self._file())

    def replace(
        self,
        *,
        start: ArrayLike | None = None,
        goal: ArrayLike | None = None,
        goal_tolerance: float | None = None,
        recover: bool = False,
    ) -> Problem:
        """This problem with other ends. It shares the compiled robot and the world, so it is quick to make."""
        return Problem(self._native.replace(*_values.ends(start, goal, goal_tolerance), bool(recover)))

    @cached_property
    def model(self) -> Model:
        """The robot."""
        return Model(self._native.model())

    @property
    def name(self) -> str | None:
        """The problem's `name`, if it has one."""
        return self._native.name()

    @property
    def start(self) -> Array:
        """The first state."""
        return _values.frozen(np.array(self._native.ends()[0]))

    @property
    def goal(self) -> Array:
        """The state to reach."""
        return _values.frozen(np.array(self._native.ends()[1]))

    @property
    def goal_tolerance(self) -> float:
        """How near to `goal` counts as there."""
        return self._native.ends()[2]

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self)._from_text, (self._native.file().encode(), True)

    def __repr__(self) -> str:
        start, goal, _ = self._native.ends()
        return f"<Problem for {self.model.name} from {start} to {goal}>"


class Fleet(Problem):
    """A problem with several robots, as `Problem.load` and `from_dict` give one. `plan` and `check` take it.

    What a `Problem` has for one robot, such as `start`, raises `InputError` here. See `robots`.
    """

    def __init__(self, native: _native.Fleet) -> None:
        self._fleet = _values.instance("the argument", native, _native.Fleet, "it to Problem.from_dict or load")

    def __getattr__(self, name: str) -> Any:
        raise one_robot_only(self, name)

    def _file(self) -> str:
        return self._fleet.file()

    @cached_property
    def robots(self) -> list[Problem]:
        """Each robot's own problem, with the others taken away."""
        return [Problem(robot) for robot in self._fleet.robots()]

    @property
    def name(self) -> str | None:
        """The problem's `name`, if it has one."""
        return self._fleet.name()

    def __reduce__(self) -> tuple[Any, ...]:
        return Problem._from_text, (self._file().encode(), False)

    def __repr__(self) -> str:
        return f"<Fleet of {len(self.robots)} robots>"


def one_robot_only(owner: object, name: str) -> Exception:
    """The error for an attribute that a fleet lacks. All that serves one robot goes through `_native`."""
    kind = type(owner).__name__
    if name == "_native":
        return InputError(f"that is for one robot, and this is a {kind}; see its `robots`")
    return AttributeError(f"{kind!r} object has no attribute {name!r}")


def as_problem(value: Problem | Mapping[str, Any] | Path, recover: bool = False) -> Problem:
    if isinstance(value, Problem):
        return value
    if isinstance(value, Mapping):
        return Problem.from_dict(value, recover=recover)
    if not isinstance(value, str) and not hasattr(value, "__fspath__"):
        raise _values.refusal("the problem", value, "a Problem, a dict or a path")
    return Problem.load(value, recover=recover)
