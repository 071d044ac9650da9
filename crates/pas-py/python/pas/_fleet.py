"""A fleet's plans."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from . import _drawing, _native, _values
from ._plan import Plan
from ._problem import Fleet, one_robot_only
from ._values import Array, Path

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class RobotPlan:
    """One robot's motion in a fleet's plan, up to its arrival. It then stays at its last state."""

    states: Array
    actions: Array
    duration: float
    needs_feedback: bool


class FleetPlan(Plan):
    """A motion for each robot of a fleet, verified against the scene and against each other.

    What a `Plan` has for one robot, such as `states` and `set`, raises `InputError` here. See `robots`.
    """

    def __init__(self, native: _native.FleetPlan) -> None:
        self._plans = native

    def __getattr__(self, name: str) -> Any:
        raise one_robot_only(self, name)

    @classmethod
    def _of(cls, fleet: Fleet, source: str | bytes, record: tuple[int, int]) -> FleetPlan:
        return cls(fleet._fleet.restore(source, record))

    @cached_property
    def problem(self) -> Fleet:
        """The fleet that it is for."""
        return Fleet(self._plans.fleet())

    @cached_property
    def robots(self) -> list[RobotPlan]:
        """Each robot's motion, in the fleet's order."""
        plans = []
        each = zip(self.problem.robots, self._plans.motions(), self._plans.needs_feedback(), strict=True)
        for robot, motion, needs in each:
            parts = zip(motion, robot.model._native.names(), strict=True)
            states, actions = (_values.frozen(flat.reshape(-1, len(names))) for flat, names in parts)
            plans.append(RobotPlan(states, actions, len(actions) * self.dt, needs))
        return plans

    @cached_property
    def robot_gains(self) -> list[Array]:
        """Each robot's gains, shaped as `Plan.gains` is."""
        pairs = zip(self._plans.gains(), self.robots, strict=True)
        return [_values.frozen(flat.reshape(*robot.actions.shape, robot.states.shape[1])) for flat, robot in pairs]

    @property
    def dt(self) -> float:
        """The seconds in a step."""
        return self.problem.robots[0].model.dt

    @property
    def duration(self) -> float:
        """The sum of the robots' durations, which is the solution file's `cost`."""
        return sum(len(robot.actions) for robot in self.robots) * self.dt

    @property
    def makespan(self) -> float:
        """The time at which the last robot arrives."""
        return max(robot.duration for robot in self.robots)

    @property
    def plan_ms(self) -> float:
        """The milliseconds from the parsed problem to the verified plans, or 0 for plans that were loaded."""
        return self._plans.record()[1] / 1e6

    def save(self, path: Path, *, gains: bool = False) -> None:
        """Writes the command's solution file, which is in db-CBS's format."""
        _native.write_file(_values.path(path), self._plans.file(bool(gains)))

    def save_svg(self, path: Path, *, animated: bool = False) -> None:
        """Draws the scene and the plans, as the command does."""
        _native.write_file(_values.path(path), self._plans.svg(bool(animated)))

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the scene and the plans on Matplotlib's axes, the current ones by default, and returns them."""
        return _drawing.draw(self._plans.drawing(), ax)

    def _text(self) -> bytes:
        return self._plans.file(False).encode()

    def _repr_svg_(self) -> str:
        return self._plans.svg(False)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self)._of, (self.problem, self._text(), self._plans.record())

    def __repr__(self) -> str:
        return f"<FleetPlan of {self.duration:.2f} s in all for {len(self.robots)} robots>"
