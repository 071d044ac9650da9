"""Many problems at once."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from . import _native, _values
from ._plan import Plan
from ._problem import Problem, as_problem
from ._values import Path
from .errors import InputError


def plan_many(
    problems: Iterable[Problem | Mapping[str, Any] | Path],
    *,
    workers: int | None = None,
    progress: bool | Callable[[int, int], object] = False,
    recover: bool = False,
    **options: Any,
) -> list[Plan | Exception]:
    """Plans each problem, and lists the plans in the same order, with its exception in place of one that failed.

    Args:
        problems: Problems, or their dicts or files.
        workers: How many are planned at a time. The default is one on each core.
        progress: True shows a bar. A function gets the number that have ended and the total, on the calling thread.
        recover: Read dicts and files as `Problem.load` does with this option.
        options: Those of `plan` but `guess`, for every problem. `threads` is 1 by default.

    >>> import pas
    >>> first = pas.Problem.from_dict({
    ...     "environment": {"min": [0, 0], "max": [5, 5]},
    ...     "robots": [{"type": "unicycle1_v0", "start": [1, 1, 0], "goal": [4, 1, 0]}]})
    >>> results = pas.plan_many([first, "absent.yaml", first.replace(goal=[4, 4, 0])])
    >>> [type(result).__name__ for result in results]
    ['Plan', 'InputError', 'Plan']
    """
    if isinstance(problems, (str, os.PathLike, Mapping)) or not isinstance(problems, Iterable):
        raise _values.refusal("problems", problems, "a list of them")
    read = [_read(problem, recover) for problem in problems]
    sound = [problem for problem in read if not isinstance(problem, Exception)]
    total, refused = len(read), len(read) - len(sound)
    with _reporter(progress, total) as report:
        ended = None if report is None else lambda count: report(refused + count, total)
        results = iter(_native.plan_many(sound, workers, {"threads": 1, **options}, ended))
        if report is not None:
            report(total, total)
    merged = (problem if isinstance(problem, Exception) else next(results) for problem in read)
    return [result if isinstance(result, Exception) else Plan(result) for result in merged]


def _read(problem: Problem | Mapping[str, Any] | Path, recover: bool) -> _native.Problem | Exception:
    try:
        return as_problem(problem, recover)._native
    except InputError as error:
        return error


@contextmanager
def _reporter(
    progress: bool | Callable[[int, int], object], total: int
) -> Iterator[Callable[[int, int], object] | None]:
    """The caller's function, or else tqdm's bar if that is installed, or else a counter."""
    if callable(progress) or not progress:
        yield progress if callable(progress) else None
        return
    try:
        tqdm = import_module("tqdm.auto").tqdm
    except ImportError:
        tqdm = None
    if tqdm is None:
        yield lambda ended, _: print(f"\r{ended}/{total} plans", end="", file=sys.stderr, flush=True)
        print(file=sys.stderr)
    else:
        with tqdm(total=total, unit="plan") as bar:
            yield lambda ended, _: bar.update(ended - bar.n)
