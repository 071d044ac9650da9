"""A map that is given as an array."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _values
from .errors import InputError

# The reader's defaults, and its symbols for a free, an unknown and an occupied cell.
THRESHOLDS = {"free_thresh": 0.25, "occupied_thresh": 0.65}
SYMBOLS = ".?#"
MEANING = "True for occupied, or whole percentages from 0 to 100 with -1 for unknown"


def with_map_written(environment: Mapping[str, Any]) -> Mapping[str, Any]:
    """The environment with its map's `data` as the runs of cells that a file's `rows` hold, which are far shorter."""
    given = environment.get("map")
    if isinstance(given, np.ndarray):
        raise InputError("environment.map is an array; give {'data': it, 'resolution': ..., 'origin': ...}")
    if not isinstance(given, Mapping) or "data" not in given or "rows" in given:
        return environment
    keys = dict(given)
    if "origin" in keys and len(origin := _values.vector("environment.map.origin", keys["origin"])) == 2:
        keys["origin"] = [*origin, 0]
    free, occupied = (_values.number(key, keys.pop(key, default)) for key, default in THRESHOLDS.items())
    if not 0 <= free <= occupied <= 1:
        raise _values.refusal("free_thresh, occupied_thresh", (free, occupied), "shares from 0 to 1, in that order")
    cells = _cells(keys.pop("data"), free, occupied)
    return {**environment, "map": {**keys, "rows": [_runs(row) for row in cells[::-1]]}}


def _cells(data: Any, free: float, occupied: float) -> Any:
    """Each cell's index in `SYMBOLS`."""
    try:
        grid = np.asarray(data)
    except ValueError:
        raise InputError("environment.map.data has rows of different lengths") from None
    if grid.ndim != 2 or grid.size == 0 or grid.dtype.kind not in "biuf":
        raise InputError(f"environment.map.data is {grid.dtype} of shape {grid.shape}; give rows of {MEANING}")
    if grid.dtype == bool:
        return grid * np.uint8(2)
    wrong = ~((grid >= -1) & (grid <= 100))
    if grid.dtype.kind == "f":
        wrong |= grid != np.floor(grid)
    if wrong.any():
        row, column = np.unravel_index(wrong.argmax(), grid.shape)
        raise InputError(f"environment.map.data[{row}][{column}] is {grid[row, column]}; use {MEANING}")
    # Read as percentages, such a map would have no walls.
    if grid.max() == 1:
        raise InputError(f"environment.map.data goes no higher than 1, which is 1%; use {MEANING}")
    shares = np.arange(101) / 100
    by_percentage = np.append(np.where(shares >= occupied, 2, np.where(shares <= free, 0, 1)), 1).astype(np.uint8)
    return by_percentage[grid.astype(np.int8)]


def _runs(row: Any) -> str:
    starts = np.append(0, np.flatnonzero(row[1:] != row[:-1]) + 1)
    counts = np.diff(starts, append=len(row)).tolist()
    return "".join(f"{n if n > 1 else ''}{SYMBOLS[cell]}" for n, cell in zip(counts, row[starts].tolist(), strict=True))
