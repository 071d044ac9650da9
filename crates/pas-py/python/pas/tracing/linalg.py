"""NumPy's linear algebra on small matrices of traced numbers, written out operation by operation."""

from functools import cache
from typing import Any

import numpy as np

from ..errors import TraceError
from .expression import Condition, Traced, is_constant

# Up to this size cofactors are as cheap as elimination, and need no pivot.
LARGEST_BY_COFACTORS = 3
# The work of a determinant doubles with each row.
LARGEST_DETERMINANT = 10


def _square(matrix: Any) -> list[list[Any]]:
    array = np.array(matrix, dtype=object)
    if array.ndim != 2 or array.shape[0] != array.shape[1]:
        raise TraceError(f"a traced matrix must be square, but has the shape {array.shape}")
    return [list(row) for row in array]


def _determinant(rows: list[list[Any]]) -> Any:
    @cache
    def minor(columns: tuple[int, ...]) -> Any:
        total: Any = 0.0 if columns else 1.0
        for place, column in enumerate(columns):
            term = rows[-len(columns)][column] * minor(columns[:place] + columns[place + 1 :])
            total = total - term if place % 2 else total + term
        return total

    return minor(tuple(range(len(rows))))


def det(a: Any) -> Any:
    rows = _square(a)
    if len(rows) > LARGEST_DETERMINANT:
        raise TraceError(f"a traced determinant has {len(rows)} rows, over the limit of {LARGEST_DETERMINANT}")
    return _determinant(rows)


def inv(a: Any) -> Any:
    return solve(a, np.identity(len(_square(a))))


def solve(a: Any, b: Any) -> Any:
    rows, sides = _square(a), np.array(b, dtype=object)
    size = len(rows)
    if sides.ndim not in (1, 2) or len(sides) != size:
        raise TraceError(f"np.linalg.solve has {size} rows, but its right-hand side has the shape {sides.shape}")
    if not any(isinstance(item, Traced) for row in rows for item in row):
        return np.linalg.inv(np.array(rows, dtype=float)).astype(object).dot(sides)
    if size > LARGEST_BY_COFACTORS:
        return _eliminate(rows, sides.reshape(size, -1)).reshape(sides.shape)
    adjugate = np.array([[_cofactor(rows, j, i) for j in range(size)] for i in range(size)], dtype=object)
    return adjugate.dot(sides) * _reciprocal(_determinant(rows))


def _cofactor(rows: list[list[Any]], i: int, j: int) -> Any:
    value = _determinant([row[:j] + row[j + 1 :] for row in rows[:i] + rows[i + 1 :]])
    return -value if (i + j) % 2 else value


def _reciprocal(pivot: Any) -> Any:
    if is_constant(pivot, 0):
        raise TraceError("a traced matrix is singular in every state")
    return 1 / pivot


def _eliminate(matrix: list[list[Any]], sides: Any) -> Any:
    """Gaussian elimination. A symmetric matrix with no zero on its diagonal is taken for a mass matrix, which needs
    no exchange of rows. Any other has its rows exchanged by `where`, for the largest pivot in each state."""
    size = len(matrix)

    def same(a: Any, b: Any) -> bool:
        return a is b if isinstance(a, Traced) else is_constant(b, a)

    symmetric = all(same(matrix[i][j], matrix[j][i]) for i in range(size) for j in range(i))
    definite = symmetric and not any(is_constant(matrix[i][i], 0) for i in range(size))
    rows = [row + list(side) for row, side in zip(matrix, sides, strict=True)]
    for k in range(size):
        for i in range(k + 1, size):
            if not definite and not is_constant(rows[i][k], 0):
                larger = is_constant(rows[k][k], 0) or abs(rows[k][k]) < abs(rows[i][k])
                rows[k], rows[i] = _either(larger, rows[i], rows[k]), _either(larger, rows[k], rows[i])
        scale = _reciprocal(rows[k][k])
        rows[k] = [item * scale for item in rows[k]]
        for i in range(k + 1, size):
            rows[i] = [item - rows[i][k] * above for item, above in zip(rows[i], rows[k], strict=True)]
    for k in reversed(range(size)):
        for i in range(k):
            rows[i][size:] = [item - rows[i][k] * x for item, x in zip(rows[i][size:], rows[k][size:], strict=True)]
    return np.array([row[size:] for row in rows], dtype=object)


def _either(condition: Any, yes: list[Any], no: list[Any]) -> list[Any]:
    if not isinstance(condition, Condition):
        return yes if condition else no
    return [condition.choose(a, b) for a, b in zip(yes, no, strict=True)]
