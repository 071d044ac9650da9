"""The exceptions. Their messages are the command's. A file that cannot be written raises `OSError`."""


class Error(Exception):
    """The base of the others."""


class InputError(Error, ValueError):
    """A file, a value or an option cannot be used. The message names it, and the fix."""


class TraceError(InputError, TypeError):
    """A robot's function did something that cannot be recorded, such as an `if` on a state."""


class NoPlanFound(Error):
    """The search ended without a plan. Unless it says "unreachable", one may still exist."""


class NotInSet(NoPlanFound):
    """A set holds no plan for this query. A new search may still find one."""


class InternalError(Error, RuntimeError):
    """A bug in PAS."""
