"""A plan's set."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _native, _values
from ._plan import Plan
from ._problem import Problem
from ._values import Array, Path


class Quadratic(NamedTuple):
    """The cost Σ ‖Wx (x - reference)‖² + ‖Wu u‖², for `PlanSet.query`. The weights are the diagonals."""

    reference: ArrayLike
    state_weights: ArrayLike
    action_weights: ArrayLike


class Trust(NamedTuple):
    """What a set's polytope promises about the dynamics defect ζ of its motions.

    `kind` is "exact" for a linear robot, and "cut" for no promise. "guaranteed" says that, with a confidence of
    1 - `delta`, at most a share `epsilon` of them has ζ > `zeta_max`. If it is `proved`, none at all has.
    """

    kind: str
    epsilon: float | None
    delta: float | None
    zeta_max: float
    proved: bool


class Halfspaces(NamedTuple):
    """A set as the g with `A @ g <= b`, of which the first entries change the start.

    The motion of g has the states `states + state_maps @ g` and the actions `actions + action_maps @ g`.
    """

    A: Array
    b: Array
    states: Array
    actions: Array
    state_maps: Array
    action_maps: Array


class Motions(NamedTuple):
    """Trusted motions of a set, each with its coordinates and its defect ζ. Unless it is exact, they are not plans."""

    gamma: Array
    states: Array
    actions: Array
    zeta: Array


class PlanSet:
    """A convex set of motions around a plan, which keep its bounds and clear its obstacles. `Plan.set` gives it.

    >>> import pas
    >>> plan = pas.plan({"environment": {"min": [0, 0], "max": [10, 10]},
    ...                  "robots": [{"type": "double_integrator", "start": [1, 1, 0, 0], "goal": [9, 5, 0, 0]}]})
    >>> plan.set.query(goal=[8.8, 5.2, 0, 0]).problem.goal
    array([8.8, 5.2, 0. , 0. ])
    >>> A, b, *_ = plan.set.halfspaces()
    >>> bool((plan.set.sample(10).gamma @ A.T <= b + 1e-6).all())
    True
    """

    def __init__(self, native: _native.PlanSet) -> None:
        self._native = _values.instance("the argument", native, _native.PlanSet, "it to PlanSet.load, or use Plan.set")

    @classmethod
    def load(cls, path: Path) -> PlanSet:
        """Reads a set file, which holds its problem too, and replays its plan."""
        return cls(_native.PlanSet.read(_values.path(path)))

    @classmethod
    def _from_text(cls, text: bytes) -> PlanSet:
        return cls(_native.PlanSet.read(text))

    def save(self, path: Path) -> None:
        """Writes the file that `pas query` reads."""
        _native.write_file(_values.path(path), self._native.file())

    @cached_property
    def problem(self) -> Problem:
        """The problem that its plan solves."""
        return Problem(self._native.problem())

    @property
    def dimension(self) -> int:
        """The number of its coordinates."""
        return self._native.size()[1]

    @property
    def trust(self) -> Trust:
        """What the polytope as a whole promises. Queries and samples check their own answers, and need none."""
        return Trust(*self._native.trust())

    def query(
        self,
        *,
        goal: ArrayLike | None = None,
        goal_tolerance: float | None = None,
        start: ArrayLike | None = None,
        step: int = 0,
        cost: str | Quadratic = "deviation",
        obstacles: Sequence[Mapping[str, Any]] | None = None,
        timeout: float | None = None,
    ) -> Plan:
        """A verified plan for a changed problem, without a search.

        Args:
            goal: Another goal.
            goal_tolerance: Another tolerance.
            start: The state to start from. The default is the plan's own at `step`.
            step: How many of the plan's steps have passed.
            cost: What to minimise: "deviation" from the plan, "effort", or a `Quadratic`.
            obstacles: More obstacles, as in a problem file.
            timeout: The seconds after which to give up.

        Raises:
            NotInSet: If the set holds no such plan.
        """
        first, last, tolerance = _values.ends(start, goal, goal_tolerance)
        minimised = (
            tuple(_values.vector(name, part) for name, part in cost._asdict().items())
            if isinstance(cost, Quadratic)
            else _values.instance("cost", cost, str, "deviation, effort or a Quadratic")
        )
        added = None if obstacles is None else _values.document({"obstacles": obstacles})
        return Plan(
            self._native.query((_values.whole("step", step), first), (last, tolerance), minimised, added, timeout)
        )

    def halfspaces(self) -> Halfspaces:
        """The set written out, for a solver of your own. For a nonlinear robot, ask for its `guarantee` first."""
        a, b, states, actions, state_maps, action_maps = self._native.halfspaces()
        (x, u), size = self._shapes(), self.dimension
        maps = state_maps.reshape(*x, size), action_maps.reshape(*u, size)
        return Halfspaces(a.reshape(len(b), size), b, states.reshape(x), actions.reshape(u), *maps)

    def sample(self, count: int, *, seed: int = 0) -> Motions:
        """Random motions from the plan's start, stacked along the first axis. The same seed gives the same."""
        return self._motions(self._native.sample(_values.whole("count", count), _values.whole("seed", seed)), count)

    def project(self, target: ArrayLike, weights: ArrayLike | None = None) -> Motions:
        """The one motion from the plan's start that ends nearest `target`, by its largest weighted error."""
        state = _values.vector("target", target)
        scales = np.ones(len(state)) if weights is None else weights
        return self._motions(self._native.project(state, _values.vector("weights", scales)))

    def outline(self, step: int, axes: tuple[int, int] = (0, 1), corners: int = 32) -> Array:
        """A polygon of where its motions can be at `step`, on two state components."""
        if np.shape(axes) != (2,):
            raise _values.refusal("axes", axes, "the indices of two state components")
        pair = [_values.whole("an axis", axis) for axis in axes]
        return self._native.outline(_values.whole("step", step), pair, _values.whole("corners", corners)).reshape(-1, 2)

    def guarantee(
        self,
        epsilon: float = 0.01,
        delta: float = 0.05,
        *,
        zeta_max: float | None = None,
        timeout: float | None = None,
        seed: int = 0,
        backend: str = "cpu",
    ) -> PlanSet:
        """This set, narrowed until it keeps the promise of `epsilon` and `delta`. Ctrl-C raises `KeyboardInterrupt`.

        Read the result's `trust`, which stays "cut" if `timeout` seconds or the rounds run out first.
        """
        limit = self.trust.zeta_max if zeta_max is None else zeta_max
        options: dict[str, object] = {"epsilon": epsilon, "delta": delta, "zeta_max": limit, "timeout": timeout}
        return PlanSet(self._native.guarantee({**options, "seed": seed, "backend": backend}))

    def _shapes(self) -> tuple[tuple[int, int], tuple[int, int]]:
        steps, model = self._native.size()[0], self.problem.model
        return (steps + 1, len(model.state_names)), (steps, len(model.action_names))

    def _motions(self, parts: list[Array], *count: int) -> Motions:
        shapes = [(self.dimension,), *self._shapes(), ()]
        return Motions(*(part.reshape((*count, *shape)) for part, shape in zip(parts, shapes, strict=True)))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self)._from_text, (self._native.file().encode(),)

    def __repr__(self) -> str:
        return f"<PlanSet of {self.dimension} dimensions for {self.problem.model.name}, {self.trust.kind}>"
