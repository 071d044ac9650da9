"""A traced function is compared with the same function run on numbers."""

import math
import threading

import numpy as np
import pytest
from numpy.linalg import solve

import pas

ACTIONS = [{"name": name, "min": -1, "max": 1} for name in ("a", "b")]


def traced(function, **keys):
    keys = {"dt": 1, "integrator": "euler", "states": ["p", "q", "t1", "s"], "actions": ACTIONS, **keys}
    return pas.Model.from_function(function, **keys)


def filled_in(x, u):
    rates, mass = np.zeros(4), np.eye(2)
    mass[0, 1] = mass[1, 0] = 0.3 * np.cos(x[1])
    rates[:2] = x[2:]
    rates[2:] += solve(mass, u)
    other = np.zeros_like(x)
    other[1] = np.sin(np.ones(3)).sum() * np.linalg.inv(2 * np.eye(2))[0, 0]
    x *= 2
    return rates + other + x


def mass_matrix(x, u):
    return np.linalg.solve(np.outer(x, x) + np.diag([1, 2, 3, 4]), np.concatenate([u, x[:2]]))


def needs_pivots(x, u):
    matrix = np.array([[0, 1, x[0], 0], [x[1], 0, 0, 2], [3, x[2], 0, 0], [0, 0, 3, u[0]]], dtype=float)
    return np.linalg.inv(matrix) @ x


def long_chain(x, u):
    for _ in range(1500):
        x = np.sin(x) + 0.001 * u[0]
    return x


FUNCTIONS = [
    lambda x, u: [x[0] - (x[1] - x[2]), x[0] / (x[1] * x[2]), -(x[0] ** 2), (-x[0]) ** 2 - -3 * u[0]],
    lambda x, u: (2 ** -x[0], (abs(x[1]) ** 1.5) ** u[0], 1 / x[2] ** -2, 7),
    lambda x, u: np.arctan2(x, x[::-1]) + np.hypot(u[0], x) + np.float32(0.5) * u[1],
    lambda x, u: np.where(x > 0, x, np.tanh(x)) + np.where((u[0] < 0) & ~(x[0] >= u[1]), 1, x[1]),
    lambda x, u: np.where((x < -0.5) | (x > u[0]), 2, 3) + (u[0] > 0) * np.where((x <= 0) | (x > u[1]), x, 1),
    lambda x, u: np.clip(x, -0.5, u[0] + 1) + np.maximum(0, u[1]) + np.clip(u[0], -np.inf, 0) + x.clip(0, 0.5),
    lambda x, u: [np.max(x), x.min(), np.sum(x**2) + x.mean(), np.linalg.norm(x[:3]) + np.prod(u)],
    lambda x, u: [*np.cross(x[:3], [u[0], 1, u[1]]), np.dot(u, u) + np.linalg.norm([x[0], 1])],
    lambda x, u: np.sin(np.array([x[0], 1.0, 2, u[0]])) + np.cos([x[0], x[1], u[0], u[1]]) * np.asarray(x, dtype=float),
    lambda x, u: np.arange(16).reshape(4, 4) @ x + np.hstack([u[0], 1, u]) + np.r_[u, u],
    lambda x, u: [*np.linalg.solve([[0, 2 + x[0]], [3, x[1]]], [u[0], 1]), *np.linalg.solve([[1, 2], [3, 4]], u)],
    lambda x, u: [*solve(np.array([[2, x[0], 0], [x[1], 3, 1], [0, u[0], 4]]), x[:3]), np.linalg.det(x.reshape(2, 2))],
    lambda x, u: np.interp(x, [-0.5, 0, 0.7], [1, 3, 2]).reshape(4, 1) + np.heaviside(u[0], 0.5) + np.logaddexp(*u),
    lambda x, u: u[0] * x - u[1] / np.arange(1, 5) + np.where(u[0] < x, u[1] ** 2, np.vectorize(abs)(x)),
    filled_in,
    mass_matrix,
    needs_pivots,
    long_chain,
]
UNARY = ["tan", "arcsin", "arccos", "arctan", "sinh", "cosh", "exp", "sign", "cbrt", "square", "deg2rad", "degrees"]
UNARY += ["reciprocal", "exp2", "expm1", "log1p", "arcsinh", "arctanh", "fabs", "negative"]
FUNCTIONS += [lambda x, u, name=name: getattr(np, name)(x) for name in UNARY]
FUNCTIONS += [lambda x, u, name=name: getattr(np, name)(x + 3) for name in ["log", "log2", "log10", "sqrt", "arccosh"]]


@pytest.mark.parametrize("function", FUNCTIONS)
def test_a_trace_computes_what_the_function_does(function):
    model = traced(function)
    for row in np.random.default_rng(0).uniform(-0.9, 0.9, (12, 6)):
        x, u = row[:4], row[4:]
        assert model.step(x, u) - x == pytest.approx(np.ravel(function(x.copy(), u)), rel=1e-9, abs=1e-12)


@pytest.mark.parametrize(
    ("function", "remedy"),
    [
        (lambda x, u: x if x[0] > 0 else -x, r"np\.where"),
        (lambda x, u: x * max(x[0], 0), r"np\.maximum"),
        (lambda x, u: x * math.sin(x[0]), r"np\.sin for math\.sin"),
        (lambda x, u: x * (x[0] == 0), r"np\.where"),
        (lambda x, u: x % 2, "kind: angle"),
        (lambda x, u: np.floor(x), r"np\.floor cannot"),
        (lambda x, u: x[:3], "3 values"),
        (lambda x, u: x * np.nan, "finite"),
        (lambda x, u, p: x * p.mass, "no parameter `mass`"),
        (lambda t, x, u: x, "no time"),
    ],
)
def test_what_cannot_be_traced_names_the_remedy(function, remedy):
    with pytest.raises(pas.TraceError, match=remedy):
        traced(function)


def test_numpy_is_left_alone_for_other_threads_and_afterwards():
    before, seen = (np.array, np.zeros, np.linalg.solve, solve), []

    def failing(x, u):
        other = threading.Thread(target=lambda: seen.append(np.zeros(2).dtype))
        other.start()
        other.join()
        raise KeyError

    with pytest.raises(KeyError):
        traced(failing)
    assert seen == [np.float64]
    assert before == (np.array, np.zeros, np.linalg.solve, solve)


def test_a_function_is_called_once_and_its_constraints_bodies_and_cost_count():
    calls = []

    def puck(x, u):
        calls.append(x)
        return np.concatenate([x[2:], u])

    model = pas.Model.from_function(
        puck,
        dt=0.1,
        states=[{"name": "x", "kind": "position"}, {"name": "y", "kind": "position"}, "vx", "vy"],
        actions=ACTIONS,
        constraints=[lambda x: x[2:] @ x[2:] <= 1, lambda x, u: (u >= -0.5) & (u <= 0.8), "y <= 9"],
        bodies=lambda x: [{"type": "sphere", "radius": 0.5, "at": x[:2] + np.array([0, 1])}],
    )
    environment = {"min": [0, 0], "max": [10, 10], "obstacles": [{"type": "sphere", "center": [5, 5.2], "size": [1]}]}
    robot = {"model": model, "start": [1, 4, 0, 0], "goal": [9, 4, 0, 0], "running_cost": lambda x, u: 2 * u @ u}
    plan = pas.plan({"environment": environment, "robots": [robot]})
    assert len(calls) == 1
    assert np.linalg.norm(plan.states[:, 2:], axis=1).max() <= 1 + 1e-6
    assert -0.5 - 1e-6 <= plan.actions.min() <= plan.actions.max() <= 0.8 + 1e-6
    assert np.linalg.norm(plan.states[:, :2] - [5, 4.2], axis=1).min() >= 1.5 - 1e-6
    cost = plan.problem.to_dict()["robots"][0]["running_cost"]
    assert eval(cost, {"a": 3, "b": 4}) == 50


def test_a_constraint_must_be_a_comparison():
    with pytest.raises(pas.TraceError, match="comparison"):
        traced(lambda x, u: x, constraints=lambda x: x[0] - 2)


def test_a_step_that_is_too_coarse_gets_the_commands_warning():
    def warning(integrator):
        model = traced(lambda x, u: [x[1], u[0] - x[0]], dt=0.1, integrator=integrator, states=["p", "v"])
        return pas.plan({"robots": [{"model": model, "start": [0, 0], "goal": [3, 0]}]}).integration_warning

    assert warning("rk4") is None
    assert "from the goal" in warning("euler")
