"""Print what Dynobench's own library does on random states, as JSON, for comparison with our robots.

usage: probe_dynobench.py SAMPLES OUT.json ROBOT...
"""

import json
import math
import sys
import tempfile
from pathlib import Path
from typing import Any

import dynobench  # type: ignore
import numpy as np

# A ball out of every robot's reach, since Dynobench's distance query can hang on an overlap.
PROBE_CENTRE, PROBE_RADIUS = (3.0, 1.5, 0.5), 0.1
UNBOUNDED = 1e6


def load(name: str) -> tuple[Any, int]:
    """The robot in a scene that holds only the probe, and the scene's dimension."""
    size = 3 if name.startswith("quad3d") else 2
    probe = {"type": "sphere", "center": PROBE_CENTRE[:size], "size": [PROBE_RADIUS]}
    scene = {"min": [-1] * size, "max": [1] * size, "obstacles": [probe]}
    # The loader normalises a quadrotor's quaternion without checking that the state is that long.
    state = [0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0] if size == 3 else [0, 0]
    with tempfile.NamedTemporaryFile("w", suffix=".yaml") as file:
        json.dump({"environment": scene, "robots": [{"type": name, "start": state, "goal": state}]}, file)
        file.flush()
        model = Path(dynobench.PKGDIR, "models", f"{name}.yaml")
        return dynobench.robot_factory_with_env(str(model), file.name), size


def probe(name: str, dt: float, count: int) -> dict[str, Any]:
    (robot, size), rng = load(name), np.random.default_rng(0)
    low, high = np.array(robot.get_x_lb()), np.array(robot.get_x_ub())

    def state() -> Any:
        x = rng.uniform(np.where(low < -UNBOUNDED, -math.pi, low), np.where(high > UNBOUNDED, math.pi, high))
        if not name.startswith("acrobot"):
            x[:size] = rng.uniform(-1, 1, size)
        if size == 3:
            x[3:7] /= np.linalg.norm(x[3:7])
        return x

    def sample() -> dict[str, Any]:
        x, other, u = state(), state(), rng.uniform(robot.get_u_lb(), robot.get_u_ub())
        after, contact = np.zeros_like(x), dynobench.CollisionOut()
        robot.step(after, x, u, dt)
        robot.collision_distance(x, contact)
        vectors = {"state": x, "action": u, "next": after, "other": other}
        figures = {"distance": robot.distance(x, other), "clearance": contact.distance}
        return {key: vector.tolist() for key, vector in vectors.items()} | figures

    return {
        "name": name,
        "probe_centre": PROBE_CENTRE[:size],
        "probe_radius": PROBE_RADIUS,
        "limits": np.c_[np.r_[low, robot.get_u_lb()], np.r_[high, robot.get_u_ub()]].clip(-1e9, 1e9).tolist(),
        "samples": [sample() for _ in range(count)],
    }


def time_step(name: str) -> float:
    """The acrobot's file leaves its step to the library's default."""
    lines = Path(dynobench.PKGDIR, "models", f"{name}.yaml").read_text().splitlines()
    stated = [float(line.split()[1]) for line in lines if line.startswith("dt:")]
    return stated[0] if stated else 0.01 if name.startswith("acrobot") else 0.1


if __name__ == "__main__":
    if len(sys.argv) < 4:
        sys.exit(__doc__)
    known = [name for name in sys.argv[3:] if Path(dynobench.PKGDIR, "models", f"{name}.yaml").exists()]
    Path(sys.argv[2]).write_text(
        json.dumps([probe(name, time_step(name), int(sys.argv[1])) for name in known])
    )
