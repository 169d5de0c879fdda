"""Notices ids with gaps, such as 0, 10, 20. The gaps count as vertices, so one block may get all the real ones."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _library
from ._graphs import Graph
from ._result import warn

# NumPy copies the indices that it is given, so it gets few at a time.
_EDGES_AT_ONCE = 1 << 15


def warn_of_gaps(graph: Graph, vertices: int) -> None:
    """The library has checked the arrays by now. Files and NetworkX graphs name their vertices, and have no gaps."""
    if graph.first is None or graph.second is None or graph.nodes is not None:
        return
    is_in_edge = np.zeros(vertices, bool)
    if graph.layout == _library.PAIRS:
        ends = [graph.first, graph.second]
    else:
        is_in_edge[:graph.order] = graph.first[1:] > graph.first[:-1]
        ends = [graph.second[:int(graph.first[-1])]]

    # Most graphs show early that they are fine. Counting is a pass over the vertices, so the stretches double.
    start, stop = 0, _EDGES_AT_ONCE
    while start < len(ends[0]) and 2 * np.count_nonzero(is_in_edge) < vertices:
        for end in ends:
            _mark(is_in_edge, end[start:stop])
        start, stop = stop, 2 * stop

    isolated = vertices - np.count_nonzero(is_in_edge)
    if 2 * isolated > vertices:
        warn(f"{isolated} of the {vertices} vertices are in no edge, and are balanced like the others; if the "
             f"ids have gaps, use terapart.partition_table, and otherwise say num_vertices={vertices}")


def _mark(marks: NDArray[np.bool_], vertices: NDArray[Any]) -> None:
    for start in range(0, len(vertices), _EDGES_AT_ONCE):
        marks[vertices[start:start + _EDGES_AT_ONCE].astype(np.intp, copy=False)] = True
