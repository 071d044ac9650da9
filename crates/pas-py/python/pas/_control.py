"""The controller."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from . import _native, _values
from ._problem import Problem, as_problem
from ._values import Array, Path


class Command(NamedTuple):
    """The answer of one tick.

    Attributes:
        action: What to apply until the next tick. It is always finite and within its bounds.
        status: "moving" promises that the motion is valid, and ends at the goal or at rest. "arrived" says that the
            state is within the goal's tolerance, and only then may the motion have no steps. "unsafe" says that no
            valid motion was found: the action is the best effort to stop or evade, and the motion is its one step.
        states: The motion's states, a row for each, from the one that was given.
        actions: The motion's actions, from `action` on.
    """

    action: Array
    status: str
    states: Array
    actions: Array


class Controller:
    """Drives a robot to its goal from measured states, among obstacles that may change at every tick.

    >>> import pas
    >>> problem = pas.Problem.from_dict({
    ...     "environment": {"min": [0, 0], "max": [10, 10], "margin": 0.1},
    ...     "robots": [{"type": "double_integrator", "start": [1, 5, 0, 0], "goal": [9, 5, 0, 0]}]})
    >>> controller, state = pas.Controller(problem), problem.start
    >>> for tick in range(100):
    ...     walker = {"type": "sphere", "center": [5, 3.5 + 0.1 * tick], "size": [0.5], "velocity": [0, 1]}
    ...     command = controller.step(state, obstacles=[walker])
    ...     if command.status != "moving":
    ...         break
    ...     state = command.states[1]  # in place of the robot and its sensors
    >>> command.status
    'arrived'

    Args:
        problem: The robot, its world and its goal: a `Problem`, a dict or a path. Its time 0 is the first tick.
        seed: The same seed and inputs give the same commands, unless a time limit cuts in.
        threads: The most threads for a search, or None for every core.
        budget: The seconds that a tick may take. A search then runs on a thread of its own, over several ticks.
        timeout: The seconds that one search may take. One that fails is tried again later.
    """

    def __init__(
        self,
        problem: Problem | Mapping[str, Any] | Path,
        *,
        seed: int = 0,
        threads: int | None = 1,
        budget: float | None = None,
        timeout: float = 2.0,
    ) -> None:
        self._problem = as_problem(problem, recover=True)
        options: dict[str, object] = {"seed": seed, "threads": threads, "budget": budget, "timeout": timeout}
        self._native = _native.Controller.of(self._problem._native, options)

    def step(
        self,
        state: ArrayLike,
        obstacles: Sequence[Mapping[str, Any]] | None = None,
        *,
        goal: ArrayLike | None = None,
        goal_tolerance: float | None = None,
        desired: ArrayLike | None = None,
    ) -> Command:
        """The command for the measured `state`. Call it once every `dt`.

        Args:
            state: It may be a little past a bound or inside the margin, and the motion then cures that.
            obstacles: As in a problem file, with t = 0 now. They add to the problem's own, for this tick alone.
            goal: The goal from now on.
            goal_tolerance: Its tolerance from now on.
            desired: Makes this tick a safety filter's. The goal is ignored, and the action is as near to this one
                as leaves a verified way to come to rest, in shares of each action's range.

        Raises:
            InputError: If an argument cannot be used. The call then changes nothing.
        """
        first = _values.vector("state", state)
        status, (action, states, actions) = self._native.step(
            first,
            [] if obstacles is None else obstacles,
            _written,
            _values.ends(None, goal, goal_tolerance)[1:],
            None if desired is None else _values.vector("desired", desired),
        )
        return Command(action, status, states.reshape(-1, len(first)), actions.reshape(-1, len(action)))

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError("a Controller cannot be pickled or copied; send its Problem, and make a new one from that")

    def __repr__(self) -> str:
        return f"<Controller for {self._problem.model.name}>"


def _written(obstacles: object) -> bytes:
    return _values.document({"obstacles": obstacles})
