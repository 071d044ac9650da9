from pathlib import Path

import numpy as np
import pytest

import pas

ROOT = Path(__file__).parents[3]


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def keys():
    return {
        "environment": {
            "min": [0, 0],
            "max": [10, 10],
            "obstacles": [{"type": "sphere", "center": [5, 5], "size": [2]}],
        },
        "robots": [{"type": "double_integrator", "start": [1, 1, 0, 0], "goal": [9, 9, 0, 0]}],
    }


@pytest.fixture
def problem(keys):
    return pas.Problem.from_dict(keys)


@pytest.fixture
def endless():
    """Only the time limit ends its search: the robot cannot stop in time."""
    return pas.Problem.load(ROOT / "crates/pas-cli/tests/cases/no-plan/too_fast_to_stop.yaml")


@pytest.fixture(scope="session")
def pendulum():
    return pas.Model.from_function(
        lambda x, u, p: [x[1], u[0] - p.g * np.sin(x[0])],
        dt=0.05,
        parameters={"g": 9.81},
        states=[{"name": "theta", "kind": "angle"}, {"name": "omega", "min": -10, "max": 10}],
        actions=[{"name": "torque", "min": -3, "max": 3}],
    )


@pytest.fixture
def swing(pendulum):
    return pas.Problem.from_dict({"robots": [{"model": pendulum, "start": [0, 0], "goal": [np.pi, 0]}]})
