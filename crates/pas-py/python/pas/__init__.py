"""PAS, a kinodynamic motion planner: a robot and a world in, an executable plan out.

>>> import pas
>>> problem = pas.Problem.from_dict({
...     "environment": {"min": [0, 0], "max": [10, 10],
...                     "obstacles": [{"type": "sphere", "center": [5, 5], "size": [2]}]},
...     "robots": [{"type": "double_integrator", "start": [1, 1, 0, 0], "goal": [9, 9, 0, 0]}],
... })
>>> plan = pas.plan(problem)
>>> plan.states[0]
array([1., 1., 0., 0.])
>>> pas.check(problem, plan)
[]
"""

from . import _native
from ._batch import plan_many
from ._control import Command, Controller
from ._fleet import FleetPlan, RobotPlan
from ._model import Model, robots
from ._plan import Plan, check, plan
from ._problem import Fleet, Problem
from ._set import Halfspaces, Motions, PlanSet, Quadratic, Trust
from .errors import Error, InputError, InternalError, NoPlanFound, NotInSet, TraceError

__version__: str = _native.VERSION

__all__ = [
    "Command",
    "Controller",
    "Error",
    "Fleet",
    "FleetPlan",
    "Halfspaces",
    "InputError",
    "InternalError",
    "Model",
    "Motions",
    "NoPlanFound",
    "NotInSet",
    "Plan",
    "PlanSet",
    "Problem",
    "Quadratic",
    "RobotPlan",
    "TraceError",
    "Trust",
    "check",
    "plan",
    "plan_many",
    "robots",
]
