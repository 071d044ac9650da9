"""Threads, signals, pickles and other processes."""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

import pas


@pytest.mark.parametrize("threads", [1, 4])
@pytest.mark.parametrize("call", [pas.plan, lambda problem, **options: pas.plan_many([problem] * 9, **options)])
def test_another_thread_runs_during_a_search_and_its_ctrl_c_ends_it(endless, call, threads):
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        call(endless, timeout=3600, threads=threads)
    signal.signal(signal.SIGINT, previous)


def test_a_batch_keeps_its_order_and_its_failures(problem, endless, keys):
    moved = [problem.replace(goal=[9, y, 0, 0]) for y in range(1, 9)]
    reports = []
    results = pas.plan_many(
        [endless, {}, *moved, keys], workers=2, timeout=1, seed=5, progress=lambda *n: reports.append(n)
    )
    assert [type(result) for result in results] == [pas.NoPlanFound, pas.InputError] + [pas.Plan] * 9
    for one, result in zip(moved, results[2:], strict=False):
        assert np.array_equal(result.states, pas.plan(one, seed=5).states)
    assert reports == sorted(reports)
    assert reports[0] < reports[-1] == (11, 11)
    assert str(pickle.loads(pickle.dumps(results[0]))) == str(results[0])
    assert pas.plan_many([]) == []
    with pytest.raises(pas.InputError, match="no option `timout`"):
        pas.plan_many([problem], timout=1)


@pytest.mark.parametrize("has_tqdm", [True, False])
def test_a_batch_shows_its_progress(problem, capsys, monkeypatch, has_tqdm):
    if not has_tqdm:
        monkeypatch.setitem(sys.modules, "tqdm.auto", None)
    pas.plan_many([problem] * 3, progress=True)
    assert "3/3" in capsys.readouterr().err


@pytest.mark.parametrize("method", ["fork", "spawn"])
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_everything_travels_to_another_process_and_back(swing, pendulum, method):
    plan = pas.plan_many([swing] * 2)[0]
    with ProcessPoolExecutor(1, multiprocessing.get_context(method)) as pool:
        [again] = pool.submit(pas.plan_many, [swing], threads=2).result()
        assert np.array_equal(again.states, plan.states)
        assert again.plan_ms > 0
        assert pool.submit(pas.check, swing, plan).result() == []
        assert np.array_equal(pool.submit(pendulum.step, [1, 2], [3]).result(), pendulum.step([1, 2], [3]))
        assert np.array_equal(pool.submit(plan.set.query, step=3).result().states, plan.set.query(step=3).states)
