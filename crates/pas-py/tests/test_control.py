"""The controller."""

import re

import numpy as np
import pytest

import pas

WALKER = {"type": "sphere", "center": [3, 1], "size": [0.5], "velocity": [-1, 0.2]}


def test_a_traced_robot_arrives_and_stays(swing):
    controller, state, statuses = pas.Controller(swing), swing.start, []
    for _ in range(300):
        command = controller.step(state)
        assert np.array_equal(command.states[0], state)
        assert len(command.states) == len(command.actions) + 1
        statuses.append(command.status)
        state = swing.model.step(state, command.action)
    assert "unsafe" not in statuses
    assert statuses[-20:] == ["arrived"] * 20


def test_every_form_of_an_obstacle_gives_the_same_command(problem):
    box = {"type": "box", "center": (1, 3), "size": np.array([1, 0.5])}
    quick = pas.Controller(problem).step(problem.start, obstacles=[WALKER, box])
    read = pas.Controller(problem).step(problem.start, obstacles=(WALKER, box))
    assert np.array_equal(quick.states, read.states)
    assert not np.array_equal(quick.action, pas.Controller(problem).step(problem.start).action)


def test_a_new_goal_is_kept(problem):
    controller = pas.Controller(problem, budget=10)
    assert controller.step(problem.start, goal=[1.2, 1, 0, 0], goal_tolerance=0.5).status == "arrived"
    assert controller.step(problem.start).status == "arrived"


def test_the_filter_passes_a_safe_action(problem):
    command = pas.Controller(problem).step(problem.start, desired=np.array([1.0, 0.5]))
    assert (command.status, command.action.tolist()) == ("moving", [1, 0.5])
    assert np.abs(command.states[-1, 2:]).max() < 3e-3


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"state": [1, np.nan, 0, 0]}, "state is"),
        ({"state": [1, 1]}, "needs 4 numbers"),
        ({"obstacles": [WALKER | {"size": [-1]}]}, "obstacles[0].size"),
        ({"obstacles": [WALKER | {"speed": 1}]}, "speed"),
        ({"obstacles": [WALKER, {"type": "sphere", "size": [1], "path": [[1, 5, 5], [0, 6, 6]]}]}, "must rise"),
        ({"obstacles": WALKER}, "obstacles"),
        ({"goal": [5, 5, 0, 0]}, "goal is"),
        ({"desired": [1]}, "desired is"),
    ],
)
def test_bad_input_leaves_it_usable(problem, arguments, words):
    controller = pas.Controller(problem)
    with pytest.raises(pas.InputError, match=re.escape(words)):
        controller.step(**{"state": problem.start} | arguments)
    assert np.array_equal(controller.step(problem.start).states, pas.Controller(problem).step(problem.start).states)
