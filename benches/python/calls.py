"""What Python adds to a plan, and how `plan_many` scales. Run it with a release build of the package installed."""

import os
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

import numpy as np

import pas

PROBLEMS = Path(__file__).parents[1] / "problems"


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def overhead(problem: pas.Problem) -> None:
    calls, searches = [], []
    for seed in range(2000):
        began = time.perf_counter()
        plan = pas.plan(problem, seed=seed)
        calls.append(1e3 * (time.perf_counter() - began))
        searches.append(plan.plan_ms)
    ratio = median(call / search for call, search in zip(calls, searches, strict=True))
    print(f"pas.plan: {median(calls):.4f} ms a call for a plan_ms of {median(searches):.4f}, or {ratio:.2f} times")


def scaling(problem: pas.Problem) -> None:
    shifts = np.random.default_rng(0).uniform(-0.1, 0.1, (2000, len(problem.start)))
    batch = [problem.replace(start=problem.start + shift) for shift in shifts]
    cores = os.cpu_count() or 1

    def rate(workers: int) -> float:
        return len(batch) / seconds(lambda: pas.plan_many(batch, workers=workers))

    one, every = (median(rates) for rates in zip(*((rate(1), rate(cores)) for _ in range(7)), strict=True))
    print(f"pas.plan_many: {one:.0f} plans a second on one core and {every:.0f} on {cores}, or {every / one:.2f} times")


if __name__ == "__main__":
    cartpole = pas.Problem.load(PROBLEMS / "cartpole.yaml")
    overhead(cartpole)
    scaling(cartpole)
