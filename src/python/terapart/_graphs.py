"""Turns what callers hold into the library's arrays, without a copy wherever that can be done."""

import functools
import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _library
from ._frames import LentTable, is_table


@dataclass
class Graph:
    """A path, or arrays as terapart_job has them."""

    path: str | None = None
    layout: int = _library.NO_ARRAYS
    order: int = 0
    first: NDArray[Any] | None = None
    second: NDArray[Any] | None = None
    values: NDArray[Any] | None = None
    nodes: list[Any] | None = None
    # What the path stands for, if it is no file.
    table: LentTable | None = None
    # Whether a repeated edge counts again, even without weights.
    adds_repeats: bool = False
    # How many vertices a graph object has, and how many an array has unless the caller says otherwise.
    own_count: int | None = None
    default_count: int | None = None
    # For a graph with attributes: the values of the one with this name, or None if no node has it.
    node_attribute: Callable[[str], NDArray[Any] | None] | None = None

    def vertex_count(self, given: Any) -> int | None:
        """None if only the edges or the file can tell."""
        asked = _count_of(given)
        if self.own_count is None:
            return (self.order or self.default_count) if asked is None else asked
        if asked not in (None, self.own_count):
            raise ValueError(f"num_vertices is {asked}, but the graph has {self.own_count} nodes")
        return self.own_count


def as_numbers(given: Any, name: str) -> NDArray[Any]:
    """A view of an array or a CPU tensor, or else a new array."""
    try:
        if hasattr(given, "__dlpack__") and not hasattr(given, "__array__"):
            given = np.from_dlpack(given)
        numbers = np.asarray(given)
    except (TypeError, RuntimeError, ValueError, BufferError) as error:
        raise ValueError(f"{name} cannot be read as an array: {error}") from error
    if numbers.dtype.kind not in "biufc":
        advice = "; terapart.partition_table takes ids of any type" if is_table(given) else ""
        raise ValueError(f"{name} must hold numbers, not {numbers.dtype} (it is a {type(given).__name__}){advice}")
    if isinstance(given, np.ma.MaskedArray) and np.any(given.mask):
        raise ValueError(f"{name} has masked entries; drop or fill them")
    return numbers


def attribute_numbers(values: list[Any], owners: str, name: str) -> NDArray[Any]:
    """None stands for a node or an edge that lacks the attribute."""
    missing = sum(value is None for value in values)
    if missing > 0:
        raise ValueError(f"{missing} of the {owners} have no attribute {name!r}")
    return as_numbers(values, f"the attribute {name!r}")


def graph_of(given: Any, weight_attribute: str | None) -> Graph:
    if given is None:
        return Graph()
    if isinstance(given, (str, bytes, os.PathLike)):
        return Graph(path=os.fsdecode(given), table=given if isinstance(given, LentTable) else None)
    if hasattr(given, "tocsr"):
        return _of_matrix(given, takes_values=weight_attribute is not None)
    if hasattr(given, "adjacency") and hasattr(given, "is_multigraph"):
        return _of_networkx(given, weight_attribute)
    return _of_edges(given)


def _count_of(given: Any) -> Any:
    """A tensor, such as edge_index.max() + 1, becomes a plain number."""
    if not hasattr(given, "__array__") and not hasattr(given, "__dlpack__"):
        return given
    numbers = as_numbers(given, "num_vertices")
    if numbers.size != 1:
        raise ValueError(f"num_vertices must be one number, but the shape is {numbers.shape}")
    return numbers.item()


def _of_matrix(matrix: Any, takes_values: bool) -> Graph:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1] or matrix.shape[0] == 0:
        raise ValueError(f"only a square matrix with rows is a graph, but the shape is {matrix.shape}")
    order = matrix.shape[0]
    if takes_values and not getattr(matrix, "has_canonical_format", True):
        # Repeated entries add up before their signs are dropped.
        matrix = matrix.tocsr(copy=True)
        matrix.sum_duplicates()
    if matrix.format == "coo":
        return Graph(None, _library.PAIRS, order, matrix.row, matrix.col, matrix.data)
    if matrix.format not in ("csr", "csc"):
        matrix = matrix.tocsr()
    layout = _library.ROWS if matrix.format == "csr" else _library.COLUMNS
    return Graph(None, layout, order, matrix.indptr, matrix.indices, matrix.data,
                 adds_repeats=getattr(matrix, "adds_repeats", False))


def _of_networkx(graph: Any, weight_attribute: str | None) -> Graph:
    nodes = list(graph)
    if not nodes:
        raise ValueError("the graph has no nodes")
    places = {node: place for place, node in enumerate(nodes)}
    ends = np.fromiter((places[end] for edge in graph.edges() for end in edge), np.int64)
    found = Graph(None, _library.PAIRS, 0, ends[0::2], ends[1::2], nodes=nodes, own_count=len(nodes))
    found.node_attribute = functools.partial(_networkx_attribute, graph)
    if graph.is_multigraph():
        # As the entries of a matrix, parallel edges add up.
        found.order, found.adds_repeats = len(nodes), True
    if weight_attribute is not None:
        weights = [weight for _, _, weight in graph.edges(data=weight_attribute)]
        found.values = attribute_numbers(weights, "edges", weight_attribute)
    return found


def _networkx_attribute(graph: Any, name: str) -> NDArray[Any] | None:
    values = [value for _, value in graph.nodes(data=name)]
    return attribute_numbers(values, "nodes", name) if any(value is not None for value in values) else None


def _of_edges(given: Any) -> Graph:
    is_pair_of_arrays = isinstance(given, tuple) and len(given) == 2 and all(hasattr(end, "shape") for end in given)
    if is_pair_of_arrays:
        sources, targets = as_numbers(given[0], "the sources"), as_numbers(given[1], "the targets")
        if sources.ndim != 1 or targets.ndim != 1:
            raise ValueError("the sources and the targets must each have one axis")
    else:
        sources, targets = _rows_of(as_numbers(given, "the graph"))
    if sources.dtype.kind in "bc" or targets.dtype.kind in "bc":
        raise ValueError(f"the edges hold {sources.dtype}, which names no vertices")
    return Graph(None, _library.PAIRS, 0, sources, targets)


def _rows_of(edges: NDArray[Any]) -> NDArray[Any]:
    if edges.ndim != 2 or 2 not in edges.shape:
        is_square = edges.ndim == 2 and edges.shape[0] == edges.shape[1]
        advice = "; give a dense matrix as scipy.sparse.csr_matrix(array)" if is_square else ""
        raise ValueError(f"edges are an array of 2 x m or m x 2, but the shape is {edges.shape}{advice}")
    if edges.shape == (2, 2) and edges[0, 1] != edges[1, 0] and edges[0, 0] != edges[1, 1]:
        raise ValueError("the edges of a 2 x 2 array may be its rows or its columns; "
                         "give a tuple of two arrays, (sources, targets)")
    return edges if edges.shape[0] == 2 else edges.T
