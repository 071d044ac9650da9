import pickle
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure

import pas


def test_a_plan_follows_the_dynamics_to_the_goal(problem):
    plan = pas.plan(problem, seed=3)
    x, u = plan.states, plan.actions
    assert x.dtype == u.dtype == np.float64
    assert np.allclose(x[1:], x[:-1] + plan.dt * np.c_[x[:-1, 2:], u])
    assert np.linalg.norm(x[-1] - problem.goal) <= problem.goal_tolerance
    assert np.linalg.norm(x[:, :2] - 5, axis=1).min() >= 2 - 1e-6
    assert plan.times[-1] == pytest.approx(plan.duration)
    assert plan.plan_ms > 0
    assert np.array_equal(pas.plan(problem, seed=np.int64(3), threads=2).states, x)


@pytest.mark.parametrize(
    "option",
    [
        {"seed": -1},
        {"seed": 1.5},
        {"timeout": float("nan")},
        {"threads": 0},
        {"improve": "long"},
        {"objective": "beauty"},
        {"preset": 3},
        {"guess": [[1, 1], [2]]},
        {"progress": 1},
    ],
)
def test_a_bad_option_is_named(problem, option):
    with pytest.raises(pas.InputError, match=next(iter(option))):
        pas.plan(problem, **option)


def test_a_search_that_fails_says_why(endless):
    with pytest.raises(pas.NoPlanFound, match="time limit"):
        pas.plan(endless, timeout=0.05)


def test_improving_reports_ever_better_plans_and_a_callback_can_end_it(problem, endless):
    costs = []
    plan = pas.plan(problem, improve=0.2, progress=lambda _, cost: costs.append(cost))
    costs = [cost for cost in costs if cost is not None]
    assert costs == sorted(costs, reverse=True)
    assert costs[-1] == pytest.approx(plan.duration)
    with pytest.raises(ZeroDivisionError):
        pas.plan(endless, timeout=600, progress=lambda *_: 1 / 0)


def test_a_guess_may_be_an_array_a_plan_or_a_file(problem):
    for corner, above in [([2.5, 7.5], True), ([7.5, 2.5], False)]:
        first = pas.plan(problem, guess=np.array([[1, 1], corner, [9, 9]], np.float32))
        first.save_csv("route.csv")
        for plan in first, pas.plan(problem, guess=first), pas.plan(problem, guess=Path("route.csv")):
            x, y = plan.states[len(plan.states) // 2, :2]
            assert plan.used_guess
            assert (y > x) == above


def test_a_start_past_a_bound_is_cured_on_request(problem):
    with pytest.raises(pas.InputError, match="start"):
        problem.replace(start=[-0.1, 1, 0, 0])
    plan = pickle.loads(pickle.dumps(pas.plan(problem.replace(start=[-0.1, 1, 0, 0], recover=True))))
    assert plan.states[0, 0] == -0.1
    assert pas.check(plan.problem.to_dict(), plan, recover=True) == []


def test_the_check_finds_faults_and_an_invalid_plan_does_not_load(problem):
    plan = pas.plan(problem)
    plan.save("plan.yaml")
    elsewhere = problem.replace(goal=[9, 1, 0, 0])
    assert pas.check(problem, "plan.yaml") == []
    assert "from the goal" in pas.check(elsewhere, plan)[0]
    assert "one state more" in pas.check(problem, {"states": plan.states[1:], "actions": plan.actions})[0]
    with pytest.raises(pas.InputError, match="not valid"):
        pas.Plan.load("plan.yaml", elsewhere)


def test_the_gains_hold_a_robot_on_a_plan_that_needs_them():
    robot = {"type": "cartpole", "start": [0, 0, 0, 0], "goal": [50, 0, 0, 0], "parameters": {"max_vel": 3}}
    plan = pas.plan({"environment": {"min": [-1], "max": [60]}, "robots": [robot]}, timeout=120)
    plan.save("plan.yaml")
    for copy in (
        pickle.loads(pickle.dumps(plan)),
        pas.Plan.load("plan.yaml", plan.problem.replace(start=[0, 1e-14, 0, 0])),
    ):
        assert copy.needs_feedback
        assert np.allclose(copy.states, plan.states)
    state, middle = plan.states[0] + [0, 1e-5, 0, 0], len(plan.actions) // 2
    for step in range(len(plan.actions)):
        state = plan.problem.model.step(state, plan.action(step, state))
    assert np.abs(state - plan.states[-1]).max() < 0.01
    nudge = np.full(4, 1e-4)
    assert plan.action(middle, plan.states[middle] + nudge) == pytest.approx(
        plan.actions[middle] + plan.gains[middle] @ nudge
    )


def test_pictures(problem, swing):
    plan = pas.plan(problem)
    plan.save_svg("moving.svg", animated=True)
    assert ElementTree.fromstring(plan._repr_svg_()).tag.endswith("svg")
    assert "<animate" in Path("moving.svg").read_text()
    for drawn in plan, pas.plan(swing):
        ax = Figure().subplots()
        assert drawn.plot(ax) is ax
        assert any(np.array_equal(line.get_xydata(), drawn.states[:, :2]) for line in ax.lines)
        ax.figure.savefig("plan.png")


def test_a_set_answers_changed_problems(problem):
    plan = pas.plan(problem)
    post = {"type": "sphere", "center": np.array([1, 9]), "size": [0.3]}
    pull = pas.Quadratic([9, 9, 0, 0], np.ones(4), [1, 1])
    for change in [{"goal": (8.8, 8.8, 0, 0)}, {"step": 4, "cost": "effort"}, {"cost": pull}, {"obstacles": [post]}]:
        answer = plan.set.query(**change)
        assert pas.check(answer.problem, answer) == []
    assert len(answer.problem.to_dict()["environment"]["obstacles"]) == 2
    with pytest.raises(pas.NotInSet, match="not in this set"):
        plan.set.query(obstacles=[{"type": "box", "center": [8, 5], "size": [0.1, 20]}])
    with pytest.raises(pas.InputError, match=r"obstacles\[0\].center"):
        plan.set.query(obstacles=[post | {"center": [1]}])


def test_a_sets_samples_lie_in_its_halfspaces_and_follow_its_maps(swing):
    loose = pas.plan(swing).set
    trusted = loose.guarantee(0.05, 0.1)
    assert (loose.trust.kind, trusted.trust[:3]) == ("cut", ("guaranteed", 0.05, 0.1))
    assert trusted.trust.proved
    assert loose.guarantee(timeout=0).trust.kind == "cut"
    dense, samples = trusted.halfspaces(), trusted.sample(20, seed=1)
    assert (samples.gamma @ dense.A.T <= dense.b + 1e-6).all()
    assert (samples.zeta <= trusted.trust.zeta_max).all()
    assert np.allclose(samples.states[7], dense.states + dense.state_maps @ samples.gamma[7])
    assert np.allclose(samples.actions[7], dense.actions + dense.action_maps @ samples.gamma[7])
    assert np.allclose(loose.project(dense.states[-1]).states[-1], dense.states[-1], atol=1e-5)
    assert loose.outline(5, corners=8).shape == (8, 2)
    with pytest.raises(pas.InputError):
        loose.sample(10**15)
