import pickle
from pathlib import Path

import numpy as np
import pytest

import pas


@pytest.fixture
def swap():
    ends = ([1, 2.5, 0, 0], [4, 2.5, 0, 0])
    robots = [{"type": "double_integrator", "radius": 0.3, "start": a, "goal": b} for a, b in (ends, ends[::-1])]
    return {"environment": {"min": [0, 0], "max": [5, 5]}, "robots": robots}


def test_two_robots_swap_and_keep_apart(swap):
    plan = pas.plan(swap)
    assert isinstance(plan, pas.FleetPlan) and pas.check(swap, plan) == []
    steps = np.arange(round(plan.makespan / plan.dt) + 1)
    first, second = (robot.states[steps.clip(max=len(robot.actions)), :2] for robot in plan.robots)
    assert np.linalg.norm(first - second, axis=1).min() >= 0.6 - 1e-6
    assert plan.robot_gains[0].shape == (len(plan.robots[0].actions), 2, 4)


def test_lone_plans_collide(swap):
    lone = [pas.plan(robot) for robot in pas.Problem.from_dict(swap).robots]
    faults = pas.check(swap, {"result": [{"states": plan.states, "actions": plan.actions} for plan in lone]})
    assert len(faults) == 1 and faults[0].startswith("robot 1: a collision with robot 0")


def test_plans_survive_files_and_pickles(swap):
    plan = pas.plan(swap)
    plan.save("plan.yaml")
    plan.problem.save("fleet.json")
    plan.save_svg("plan.svg", animated=True)
    assert "<animate" in Path("plan.svg").read_text()
    for copy in (pas.Plan.load("plan.yaml", pas.Problem.load("fleet.json")), pickle.loads(pickle.dumps(plan))):
        assert np.array_equal(copy.robots[1].states, plan.robots[1].states)


def test_what_is_for_one_robot_is_refused(swap):
    fleet = pas.Problem.from_dict(swap)
    uses = (
        lambda: fleet.start,
        lambda: pas.plan(fleet).set,
        lambda: pas.plan(fleet, guess=[[1, 1], [2, 2]]),
        lambda: pas.plan(fleet, preset="paper"),
        lambda: pas.plan(swap, recover=True),
    )
    for use in uses:
        with pytest.raises(pas.InputError, match="one robot"):
            use()
