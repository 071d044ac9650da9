"""Write problems moved, mirrored, turned and run backwards, where the robot's symmetry allows it.

usage: forms.py ENVS OUT PROBLEM...

Each PROBLEM is a name such as unicycle1_v0/kink_0. Its forms go to OUT/FORM/PROBLEM.yaml.
"""

import copy
import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

Problem = dict[str, Any]
Vector = list[float]
SHIFT = (137.25, -61.5, 20.125)


@dataclass(frozen=True)
class Layout:
    """What each state component does under a symmetry, and which symmetries the robot lacks."""

    headings: tuple[int, ...] = ()  # measured from the x axis
    odd: tuple[int, ...] = ()  # negated by a mirror in x
    rates: tuple[int, ...] = ()  # negated by running time backwards
    velocity: int | None = None  # where a velocity in the world frame starts
    quaternion: int | None = None
    forward_only: bool = False
    lacks: tuple[str, ...] = ()


QUADROTOR = Layout(odd=(0, 4, 5, 7, 11, 12), rates=tuple(range(7, 13)), velocity=7, quaternion=3)
LAYOUTS = {
    "unicycle1_v0": Layout(headings=(2,), odd=(0,)),
    "unicycle1_v1": Layout(headings=(2,), odd=(0,), forward_only=True),
    # It turns faster to the left than to the right.
    "unicycle1_v2": Layout(headings=(2,), lacks=("mirrored", "reversed")),
    "unicycle2_v0": Layout(headings=(2,), odd=(0, 4), rates=(3, 4)),
    "car1_v0": Layout(headings=(2, 3), odd=(0,)),
    # Its base is fixed at the origin. Gravity stops it and the planar rotors from being turned.
    "acrobot_v0": Layout(odd=(0, 1, 2, 3), rates=(2, 3), lacks=("moved", "turned")),
    "quad2d_v0": Layout(odd=(0, 2, 3, 5), rates=(3, 4, 5), lacks=("turned",)),
    "quad2dpole_v0": Layout(odd=(0, 2, 3, 4, 6, 7), rates=(4, 5, 6, 7), lacks=("turned",)),
    "quad3d_v0": QUADROTOR,
    "quad3d_omplapp": QUADROTOR,
}


def map_scene(problem: Problem, point: Callable[[Vector], Vector]) -> None:
    """Apply a map that keeps boxes aligned with the axes."""
    scene = problem["environment"]
    corners = point(scene["min"]), point(scene["max"])
    scene["min"], scene["max"] = list(map(min, *corners)), list(map(max, *corners))
    for obstacle in scene.get("obstacles") or []:
        obstacle["center"] = point(obstacle["center"])


def ends(problem: Problem) -> tuple[Vector, Vector]:
    robot = problem["robots"][0]
    return robot["start"], robot["goal"]


def moved(problem: Problem, _: Layout) -> None:
    def shift(point: Vector) -> Vector:
        return [x + by for x, by in zip(point, SHIFT, strict=False)]

    map_scene(problem, shift)
    size = len(problem["environment"]["min"])
    for state in ends(problem):
        state[:size] = shift(state[:size])


def mirrored(problem: Problem, layout: Layout) -> None:
    map_scene(problem, lambda point: [-point[0], *point[1:]])
    for state in ends(problem):
        for i in layout.odd:
            state[i] = -state[i]
        for i in layout.headings:
            state[i] = math.remainder(math.pi - state[i], math.tau)


def turned(problem: Problem, layout: Layout) -> None:
    """A quarter turn about the vertical axis."""
    map_scene(problem, lambda point: [-point[1], point[0], *point[2:]])
    for obstacle in problem["environment"].get("obstacles") or []:
        obstacle["size"][:2] = obstacle["size"][1::-1]
    for state in ends(problem):
        for i in (0, layout.velocity):
            if i is not None:
                state[i : i + 2] = -state[i + 1], state[i]
        for i in layout.headings:
            state[i] = math.remainder(state[i] + math.pi / 2, math.tau)
        if (i := layout.quaternion) is not None:
            x, y, z, w = (part * math.sqrt(0.5) for part in state[i : i + 4])
            state[i : i + 4] = x - y, y + x, z + w, w - z


def backwards(problem: Problem, layout: Layout) -> None:
    robot = problem["robots"][0]
    robot["goal"], robot["start"] = ends(problem)
    for state in ends(problem):
        for i in layout.rates:
            state[i] = -state[i]
        for i in layout.headings if layout.forward_only else ():
            state[i] = math.remainder(state[i] + math.pi, math.tau)


FORMS = {"moved": moved, "mirrored": mirrored, "turned": turned, "reversed": backwards}


def main(envs: Path, out: Path, names: list[str]) -> None:
    for name in names:
        original = yaml.safe_load((envs / f"{name}.yaml").read_text())
        layout = LAYOUTS[original["robots"][0]["type"]]
        for form, change in FORMS.items():
            if form not in layout.lacks:
                problem = copy.deepcopy(original)
                change(problem, layout)
                path = out / form / f"{name}.yaml"
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_text(yaml.safe_dump(problem, default_flow_style=None, sort_keys=False))


if __name__ == "__main__":
    if len(sys.argv) < 4:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3:])
