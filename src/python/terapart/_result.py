import inspect
import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray


class LimitWarning(UserWarning):
    """A limit could not be met, and the best partition that was found has been returned."""


class InputWarning(UserWarning):
    """The input was read by a guess that could change the graph, or it is likely to be faulty."""


def warn(message: str, category: type[Warning] = InputWarning) -> None:
    """Points at the line that has called into the package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


@dataclass(frozen=True, eq=False)
class Result:
    """A partition, and what it is worth."""

    blocks: NDArray[np.int32]
    """Element i is the block of vertex i, from 0."""

    cut: int
    """The weight of the edges between blocks. An edge counts once, however often and whichever way it was given."""

    imbalance: float
    """By what fraction the fullest block passes its share."""

    feasible: bool
    """Whether every limit holds."""

    ids: NDArray[np.uint64] | list[Any] | None = field(repr=False)
    """What a file or a NetworkX graph calls vertex i. None where vertices are known by their position."""

    notes: list[str] = field(repr=False)
    """What was merged, dropped or decided on the way. The logger "terapart" gets these too."""

    summary: dict[str, Any] = field(repr=False)
    """What the command prints with --json."""


@dataclass(frozen=True, eq=False)
class TableResult(Result):
    """The partition of a table. Its ids are an array of the type that they had there."""

    table: Any = field(repr=False)
    """Of the same kind as the edges, with the columns id and block, and type if vertices have kinds."""


@dataclass(frozen=True, eq=False)
class Order:
    """An order of a symmetric matrix, and what its Cholesky factor takes."""

    perm: NDArray[np.int32]
    """Element i is the row that comes at position i. matrix[perm][:, perm] is the ordered matrix."""

    iperm: NDArray[np.int32]
    """Element i is the position of row i."""

    tree: NDArray[np.int32] = field(repr=False)
    """A row for each separator and leaf: its first position, its size, and its parent's row. The root is the last, and
    its parent is -1."""

    factor_entries: int
    """With the diagonal."""

    operations: int
    """The sum of the squares of the entries in the factor's columns."""

    ids: NDArray[np.uint64] | list[Any] | None = field(repr=False)
    """What a file or a NetworkX graph calls row i. None where rows are known by their position."""

    notes: list[str] = field(repr=False)
    """What was merged, dropped or decided on the way. The logger "terapart" gets these too."""

    summary: dict[str, Any] = field(repr=False)
    """What the command prints with --json."""
