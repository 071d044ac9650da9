"""The chart of the command's pictures, drawn by Matplotlib."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from matplotlib.axes import Axes

POINTS_PER_PIXEL = 0.75


def draw(text: str, ax: Axes | None) -> Axes:
    if ax is None:
        try:
            from matplotlib import pyplot
        except ImportError:
            raise ImportError("plot() needs Matplotlib: pip install matplotlib, or use save_svg()") from None
        ax = pyplot.gca()
    chart, labels = json.loads(text), set()
    for order, mark in enumerate(chart["marks"]):
        label = None if mark["label"] in labels else mark["label"]
        labels.add(label)
        # Later marks cover earlier ones, and all stay under what the caller draws next.
        _mark(ax, mark, label=label and _as_text(label), zorder=0.5 + 0.4 * order / len(chart["marks"]))
    ax.autoscale_view()
    for name in "xy":
        ax.set(**{f"{name}label": _as_text(chart[name]["label"])})
        if (limits := chart[name]["range"]) and None not in limits and limits[0] < limits[1]:
            ax.set(**{f"{name}lim": limits})
    if chart["equal_scales"]:
        ax.set_aspect("equal")
    return ax


def _as_text(text: str) -> str:
    return text.replace("$", r"\$")


def _mark(ax: Axes, mark: dict[str, Any], **style: Any) -> None:
    from matplotlib.collections import PolyCollection
    from matplotlib.colors import to_rgba
    from matplotlib.patches import Ellipse, Polygon

    form, color, width = mark["form"], mark["color"], mark["weight"] * POINTS_PER_PIXEL
    points = np.array(mark["points"], dtype=float).reshape(-1, 2)
    stroke = {"linewidth": width, "linestyle": "--" if mark["dashed"] and width else "-", **style}
    filled = {"facecolor": to_rgba(color, mark["shade"]), "edgecolor": color, **stroke}
    if len(points) == 0:
        return
    match form:
        case "Line":
            ax.plot(*points.T, color=color, marker="o" if mark["dotted"] else "", **stroke)
        case "Dots":
            ax.plot(*points.T, "o", color=color, markersize=width, **style)
        case "Polygon":
            ax.add_patch(Polygon(points, **filled))
        case "Patches":
            ax.add_collection(PolyCollection(list(points.reshape(-1, 4, 2)), **{**filled, "linewidth": 0}, snap=True))
        case "Disc":
            ax.add_patch(Ellipse(tuple(points.mean(axis=0)), *np.ptp(points, axis=0), **filled))
        case "Horizontal":
            ax.axhline(points[0, 1], color=color, **stroke)
        case "Vertical":
            ax.axvline(points[0, 0], color=color, **stroke)
        case {"Text": text}:
            ax.text(points[0, 0], points[0, 1], _as_text(text), color=color, ha="center", va="center", clip_on=True)
        case _:
            raise NotImplementedError(f"no way to draw a {form}")
