"""Planning, plans, and the check of any planner's plan."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _drawing, _native, _values
from ._problem import Fleet, Problem, as_problem
from ._values import Array, Path

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ._set import PlanSet


class Plan:
    """A motion whose replay through the true dynamics has passed. Its arrays are read-only."""

    def __init__(self, native: _native.Plan) -> None:
        self._native = native

    @classmethod
    def load(cls, path: Path, problem: Problem) -> Plan:
        """Reads any planner's solution file, which must be valid for `problem`."""
        from ._fleet import FleetPlan  # That is a kind of plan, so its module imports this one.

        if isinstance(problem := as_problem(problem), Fleet):
            return FleetPlan._of(problem, _values.path(path), (0, 0))
        return cls(_native.Plan.read(problem._native, _values.path(path), None))

    @classmethod
    def _restore(cls, problem: Problem, text: bytes, record: Any) -> Plan:
        return cls(_native.Plan.read(problem._native, text, record))

    @cached_property
    def problem(self) -> Problem:
        """The problem that it solves. For a set's answer, that has the query's changes."""
        return Problem(self._native.problem())

    @cached_property
    def _motion(self) -> list[Array]:
        parts = zip(self._native.motion(), self.problem.model._native.names(), strict=True)
        return [_values.frozen(flat.reshape(-1, len(names))) for flat, names in parts]

    @property
    def states(self) -> Array:
        """A row for each step, and one for the end. Angles are continuous, not wrapped."""
        return self._motion[0]

    @property
    def actions(self) -> Array:
        """A row for each step, held for `dt`."""
        return self._motion[1]

    @property
    def times(self) -> Array:
        """The time of each state, in seconds."""
        return np.arange(len(self.states), dtype=np.float64) * self.dt

    @property
    def dt(self) -> float:
        """The seconds in a step."""
        return self.problem.model.dt

    @property
    def duration(self) -> float:
        """The seconds that the motion takes."""
        return self._native.duration()

    @property
    def plan_ms(self) -> float:
        """The milliseconds from the parsed problem to the verified plan, or 0 for a plan that was loaded."""
        return self._native.record()[1] / 1e6

    @property
    def used_guess(self) -> bool:
        """Whether it was made from the guess."""
        return self._native.record()[4]

    @cached_property
    def needs_feedback(self) -> bool:
        """Whether rounding alone would carry the robot off it, so that it holds only under `action`."""
        return self._native.needs_feedback()

    @cached_property
    def integration_warning(self) -> str | None:
        """The command's warning, with its remedy, if the continuous dynamics would miss the goal or break the margin."""
        return self._native.integration_warning()

    @cached_property
    def gains(self) -> Array:
        """A matrix K for each step, with a row for each action. `action` applies them."""
        return _values.frozen(self._native.gains().reshape(*self.actions.shape, self.states.shape[1]))

    def action(self, step: int, state: ArrayLike) -> Array:
        """The action for a measured `state`: u + K (x - x*), with angles wrapped, clamped to its bounds."""
        return self._native.action(_values.whole("step", step), _values.vector("the state", state))

    @cached_property
    def set(self) -> PlanSet:
        """The convex set of motions around the plan, which answers changed problems without a search."""
        from ._set import PlanSet  # A set's answers are plans, so that module imports this one.

        return PlanSet(_native.PlanSet.of(self._native))

    def save(self, path: Path, *, gains: bool = False) -> None:
        """Writes the command's solution file. A plan that needs feedback always has its gains."""
        _native.write_file(_values.path(path), self._native.file(bool(gains)))

    def save_csv(self, path: Path) -> None:
        """Writes the command's table of time, state and action."""
        _native.write_file(_values.path(path), self._native.csv())

    def save_svg(self, path: Path, *, animated: bool = False) -> None:
        """Draws the scene, the plan, its tube, and the states and actions, as the command does."""
        _native.write_file(_values.path(path), self._native.svg(bool(animated)))

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the scene and the plan on Matplotlib's axes, the current ones by default, and returns them."""
        return _drawing.draw(self._native.drawing(), ax)

    def _text(self) -> bytes:
        return self._native.file(False).encode()

    def _repr_svg_(self) -> str:
        return self._native.svg(False)

    def __reduce__(self) -> tuple[Any, ...]:
        motion = _values.document({"states": self.states, "actions": self.actions})
        return type(self)._restore, (self.problem, motion, self._native.record())

    def __repr__(self) -> str:
        return f"<Plan of {self.duration:.2f} s in {len(self.actions)} steps for {self.problem.model.name}>"


def plan(
    problem: Problem | Mapping[str, Any] | Path,
    *,
    seed: int = 0,
    timeout: float = 30,
    threads: int | None = None,
    improve: float = 0,
    objective: str = "time",
    guess: Plan | Mapping[str, Any] | ArrayLike | Path | None = None,
    recover: bool = False,
    open_loop: bool = False,
    preset: str = "fast",
    solver: str = "native",
    backend: str = "cpu",
    progress: Callable[[float, float | None], object] | None = None,
) -> Plan:
    """Finds a plan. Other threads run meanwhile, and Ctrl-C raises `KeyboardInterrupt`.

    Args:
        problem: A problem, or the dict or the file of one. A `Fleet` gets a `FleetPlan`.
        seed: The same seed gives the same plan at any thread count, unless a time limit cuts in.
        timeout: The seconds after which to give up.
        threads: The most threads to use. The default is every core, though a quick search uses one.
        improve: The seconds in which to look for better plans after the first.
        objective: What "better" means: "time" or "effort".
        guess: A motion to start from, valid or not: a plan, an array of waypoints, or a file as for `--guess`.
        recover: Read a dict or a file as `Problem.load` does with this option.
        open_loop: Accept no plan that needs feedback.
        preset: As the command's `--preset`.
        solver: As the command's `--solver`.
        backend: "cpu" or "cuda".
        progress: Gets the seconds so far and the best cost, if there is a plan yet, for each better plan and about
            twenty times a second. It may be called on any thread, and an exception from it ends the search.

    Raises:
        NoPlanFound: If the search ends without a plan.
        InputError: If the problem or an option cannot be used.

    >>> import pas
    >>> problem = pas.Problem.from_dict({
    ...     "environment": {"min": [0, 0], "max": [5, 5]},
    ...     "robots": [{"type": "unicycle1_v0", "start": [1, 1, 0], "goal": [4, 1, 0]}]})
    >>> plan = pas.plan(problem, guess=[[1, 1], [2.5, 2], [4, 1]])
    >>> plan.states.shape[1], len(plan.states) - len(plan.actions)
    (3, 1)
    """
    options: dict[str, object] = {
        "seed": seed,
        "timeout": timeout,
        "threads": threads,
        "improve": improve,
        "objective": objective,
        "open_loop": open_loop,
        "preset": preset,
        "solver": solver,
        "backend": backend,
    }
    if progress is not None and not callable(progress):
        raise _values.refusal("progress", progress, "a function of the seconds and the cost")
    start = None if guess is None else guess._native if isinstance(guess, Plan) else _source(guess)
    if isinstance(problem := as_problem(problem, recover), Fleet):
        from ._fleet import FleetPlan

        if guess is not None:
            raise _values.refusal("guess", guess, "none for a fleet, since a guess is for one robot")
        return FleetPlan(problem._fleet.plan(options, progress))
    return Plan(_native.plan(problem._native, options, start, progress))


def check(
    problem: Problem | Mapping[str, Any] | Path,
    solution: Plan | Mapping[str, Any] | Path,
    *,
    tolerance: float = 1e-6,
    action_tolerance: float | None = None,
    recover: bool = False,
    open_loop: bool = False,
) -> list[str]:
    """Replays any planner's solution as `pas check` does, and lists its faults. It is valid if there are none.

    `solution` is a plan, a solution file, or a dict with that file's `states` and `actions`.

    >>> import pas
    >>> problem = {"environment": {"min": [0, 0], "max": [5, 5]},
    ...            "robots": [{"type": "unicycle1_v0", "start": [1, 1, 0], "goal": [1.1, 1, 0]}]}
    >>> pas.check(problem, {"states": [[1, 1, 0], [1.1, 1, 0]], "actions": [[1, 0]]})
    ['component 0 of action 0 is 5.000e-1 past its bound']
    """
    source = solution._text() if isinstance(solution, Plan) else _source(solution)
    actions = None if action_tolerance is None else _values.number("action_tolerance", action_tolerance)
    problem = as_problem(problem, recover)
    native = problem._fleet if isinstance(problem, Fleet) else problem._native
    return native.check(source, _values.number("tolerance", tolerance), actions, bool(open_loop))


def _source(value: object) -> str | bytes:
    return _values.path(value) if isinstance(value, (str, os.PathLike)) else _values.document(value)
