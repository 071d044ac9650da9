import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import pas


def command(*arguments):
    return subprocess.run(
        [Path(sys.executable).with_name("pas"), *arguments], capture_output=True, text=True, check=False
    )


def test_every_kind_of_list_gives_the_same_problem(keys, problem):
    keys["environment"] |= {"min": np.zeros(2, np.float32), "max": (np.int64(10), np.longdouble(10))}
    keys["environment"]["obstacles"] = ({"type": "sphere", "center": np.full((2, 2), 5)[:, 0], "size": np.float32(2)},)
    keys["robots"][0] |= {"start": np.array([0, 7, 0, 7, 1, 7, 1.0], ">f8")[::-2], "goal": [9, 9, *range(1), 0]}
    assert pas.Problem.from_dict(keys).to_dict() == problem.to_dict()


def test_a_dict_and_a_file_get_the_commands_message(keys):
    keys["environment"]["obstacels"] = keys["environment"].pop("obstacles")
    Path("slip.json").write_text(json.dumps(keys))
    with pytest.raises(pas.InputError) as of_file:
        pas.Problem.load(Path("slip.json"))
    with pytest.raises(ValueError, match=r"^unknown key `obstacels`.*did you mean") as of_dict:
        pas.Problem.from_dict(keys)
    assert command("plan", "slip.json").stderr == f"error: {of_file.value}\n"
    assert str(of_file.value) == f"slip.json, line 1: {of_dict.value}"


@pytest.mark.parametrize(
    ("start", "words"),
    [
        ([1, np.nan, 0, 0], r"start\[1\] is `NaN`"),
        (np.ones((4, 1)), r"start\[0\] is a list"),
        ([1j, 1, 0, 0], "1j"),
        ([10**400, 1, 0, 0], "finite"),
        (np.broadcast_to(0, (10**6, 10**6)), "over the limit"),
        (None, "is empty"),
        ([5, 5, 0, 0], "obstacle"),
    ],
)
def test_a_bad_value_is_named(keys, start, words):
    keys["robots"][0]["start"] = start
    with pytest.raises(pas.InputError, match=words):
        pas.Problem.from_dict(keys)


def test_a_dict_that_holds_itself_is_refused(keys):
    keys["notes"] = [keys]
    with pytest.raises(pas.InputError, match="Circular"):
        pas.Problem.from_dict(keys)


def test_files_are_the_commands_own(swing, pendulum):
    pendulum.save("pendulum.yaml")
    robot = {"model": "pendulum.yaml", "start": [0, 0], "goal": [np.pi, 0]}
    Path("swing.json").write_text(json.dumps({"robots": [robot]}))
    assert command("plan", "swing.json", "--out", "theirs.yaml", "--csv", "theirs.csv").returncode == 0
    plan = pas.plan(swing)
    plan.save(Path("ours.yaml"), gains=True)
    plan.save_csv("ours.csv")
    plan.set.save("set.json")
    swing.save("saved.json")
    assert Path("ours.csv").read_text() == Path("theirs.csv").read_text()
    assert np.array_equal(pas.Plan.load("theirs.yaml", swing).states, plan.states)
    assert command("check", "saved.json", "ours.yaml").stdout.startswith("valid")
    assert command("query", "set.json", "--step", "3").returncode == 0
    assert pas.Problem.from_dict({"robots": [robot | {"model": Path("pendulum.yaml")}]}).to_dict() == swing.to_dict()
    assert pas.Model.load("pendulum.yaml", g=1.62).parameters == {"dt": 0.05, "g": 1.62}
    with pytest.raises(FileNotFoundError, match=r"absent/plan\.yaml"):
        plan.save("absent/plan.yaml")


def test_a_model_keeps_its_parameters_unless_the_problem_overrides_them(keys):
    model = pas.Model.builtin("double_integrator", max_acc=2, dt=0.2)
    keys["robots"] = [{"model": model, "parameters": {"dt": 0.05}, "start": [1, 1, 0, 0], "goal": [9, 9, 0, 0]}]
    assert pas.Problem.from_dict(keys).model.parameters == model.parameters | {"dt": 0.05}
    assert "double_integrator" in pas.robots()


def mapped(data, **more):
    environment = {"map": {"data": data, "resolution": 0.5, "origin": [-1, 2], **more}}
    return {
        "environment": environment,
        "robots": [{"type": "double_integrator", "start": [0, 3, 0, 0], "goal": [8, 3, 0, 0]}],
    }


def test_a_map_has_its_first_row_at_the_bottom():
    wall = np.zeros((12, 20), bool)
    wall[:9, 10] = True
    plan = pas.plan(mapped(wall))
    assert plan.states[:, 1].max() >= 2 + 9 * 0.5
    assert pas.Problem.from_dict(mapped(np.asfortranarray(wall * np.float32(100)))).to_dict() == plan.problem.to_dict()
    assert len(plan.plot().collections) > 0


@pytest.mark.parametrize("thresholds", [{}, {"free_thresh": 0.1, "occupied_thresh": 0.5}])
def test_an_array_means_what_the_same_rows_do_in_a_file(thresholds):
    grid = np.zeros((6, 102), np.int8)
    grid[-1] = np.arange(-1, 101)
    Path("map.json").write_text(json.dumps(mapped(grid.tolist(), origin=[-1, 2, 0], **thresholds)))
    assert pas.Problem.from_dict(mapped(grid, **thresholds)).to_dict() == pas.Problem.load("map.json").to_dict()


@pytest.mark.parametrize(
    ("data", "words"),
    [(np.eye(30), "1%"), (np.full((3, 3), 255), r"\[0\]\[0\] is 255"), ([[0, 0.5]], "0.5"), (np.zeros(9), "shape")],
)
def test_an_unclear_map_is_refused(data, words):
    with pytest.raises(pas.InputError, match=words):
        pas.Problem.from_dict(mapped(data))
