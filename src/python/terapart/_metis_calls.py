"""Calls the library's METIS functions, for what a job of terapart_run cannot ask: minconn, sizes, and a mesh in arrays.

They explain a fault only on standard error. So the input is checked here, where the cause can go into the exception.
"""

import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _library
from ._graphs import as_numbers
from ._metis_enums import OptionKey

_OK, _ERROR_INPUT, _ERROR_MEMORY = 1, -2, -3
_OPTION_COUNT = 40

# How far the later versions of METIS have moved the seed, and the options after it.
_SHIFTS = {"5.1": (0, 0), "5.2": (1, 1), "5.1.1": (1, 2)}


def part_graph(
    starts: NDArray[Any], neighbors: NDArray[Any], parts: int, options: dict[OptionKey, int], *,
    weights: NDArray[Any] | None, sizes: Any, edge_weights: Any, shares: Any,
) -> tuple[int, list[int]]:
    """Returns the objective, and the part of each vertex. weights has a row for each vertex."""
    abi = _Abi()
    vertices = len(starts) - 1
    columns = 1 if weights is None else weights.shape[1]
    if edge_weights is None:
        edge_weights = np.ones(len(neighbors), np.int8)
    starts, neighbors, edge_weights = _symmetric(
        abi.indices(starts, "xadj"), abi.indices(neighbors, "adjncy"),
        abi.indices(edge_weights, "eweights", count=len(neighbors)))

    objective, found = abi.room_for(1), abi.room_for(vertices)
    _call("METIS_PartGraphKway",
          abi.indices(vertices, "the number of vertices"), abi.indices(columns, "the number of weights"),
          abi.indices(starts, "xadj"), abi.indices(neighbors, "adjncy"),
          None if weights is None else abi.indices(weights, "vweights"),
          None if sizes is None else abi.indices(sizes, "vsize", count=vertices),
          abi.indices(edge_weights, "eweights"), abi.indices(parts, "nparts"),
          abi.shares(shares, parts, columns), None, abi.options(options), objective, found)
    return _whole_objective(objective), found.tolist()


def part_mesh(
    starts: NDArray[Any], corners: NDArray[Any], parts: int, options: dict[OptionKey, int], *,
    common: int | None, shares: Any,
) -> tuple[int, list[int], list[int]]:
    """Returns the objective, and the parts of the elements and of the nodes. Without common it cuts the nodal graph."""
    abi = _Abi()
    corners = abi.indices(corners, "connectivity")
    empty = np.flatnonzero(starts[1:] == starts[:-1])
    if len(empty) > 0:
        raise ValueError(f"element {empty[0]} of connectivity has no nodes")
    elements, nodes = len(starts) - 1, int(corners.max()) + 1

    objective, of_elements, of_nodes = abi.room_for(1), abi.room_for(elements), abi.room_for(nodes)
    mesh = [abi.indices(elements, "the number of elements"), abi.indices(nodes, "the number of nodes"),
            abi.indices(starts, "the length of connectivity"), corners, None, None]
    rest = [abi.indices(parts, "n_parts"), abi.shares(shares, parts, columns=1), abi.options(options),
            objective, of_elements, of_nodes]
    if common is None:
        _call("METIS_PartMeshNodal", *mesh, *rest)
    else:
        _call("METIS_PartMeshDual", *mesh, abi.indices(common, "ncommon"), *rest)
    return _whole_objective(objective), of_elements.tolist(), of_nodes.tolist()


class _Abi:
    """Lays out arguments as the library will read them. TERAPART_METIS may be set for a solver in this process."""

    def __init__(self) -> None:
        words = os.environ.get("TERAPART_METIS", "").replace(",", " ").split()

        def last_of(*choices: str) -> str:
            return next((word for word in reversed(words) if word in choices), choices[0])

        self._index = np.dtype(last_of("idx32", "idx64").replace("idx", "int"))
        self._real = np.dtype(last_of("real32", "real64").replace("real", "float"))
        self._seed_shift, self._late_shift = _SHIFTS[last_of(*_SHIFTS)]

    def room_for(self, count: int) -> NDArray[Any]:
        return np.zeros(count, self._index)

    def indices(self, given: Any, name: str, count: int | None = None) -> NDArray[Any]:
        numbers = as_numbers(given, name).reshape(-1)
        if count not in (None, len(numbers)):
            raise ValueError(f"{name} has {len(numbers)} entries, but needs {count}")
        most = np.iinfo(self._index).max
        is_fit = (numbers >= 0) & (numbers <= most)
        if numbers.dtype.kind == "f":
            is_fit &= numbers == np.floor(numbers)
        if not is_fit.all():
            place = int(np.argmin(is_fit))
            where = f" at index {place}" if len(numbers) > 1 else ""
            remedy = "; for larger ones set TERAPART_METIS=idx64" if numbers[place] > most else ""
            raise ValueError(f"{name} has {numbers[place]}{where}, but takes whole numbers from 0 to {most}{remedy}")
        return np.ascontiguousarray(numbers, self._index)

    def shares(self, given: Any, parts: int, columns: int) -> NDArray[Any] | None:
        if given is None:
            return None
        shares = as_numbers(given, "tpwgts").astype(float)
        if shares.shape not in ((parts,), (parts, 1), (parts, columns)):
            raise ValueError(f"tpwgts has the shape {shares.shape}, but there are {parts} parts")
        if not np.all(np.isfinite(shares) & (shares > 0)):
            raise ValueError("tpwgts must have a number above 0 for each part")
        rows = np.broadcast_to(shares.reshape(parts, -1), (parts, columns))
        return np.ascontiguousarray(rows / rows.sum(axis=0), self._real)

    def options(self, chosen: dict[OptionKey, int]) -> NDArray[Any]:
        options = np.full(_OPTION_COUNT, -1, self._index)
        # Where no version is declared, the place of the numbering tells it.
        for key, value in (chosen | {OptionKey.NUMBERING: 0}).items():
            shift = 0 if key < OptionKey.NCUTS else self._seed_shift if key <= OptionKey.SEED else self._late_shift
            if value != -1:
                options[key + shift] = self.indices(int(value), f"the option {key.name.lower()}")[0]
        return options


def _symmetric(
    starts: NDArray[Any], neighbors: NDArray[Any], weights: NDArray[Any],
) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """The graph as terapart_run reads it: repeats add up, and an edge has the larger weight of its two ends."""
    vertices = len(starts) - 1
    if starts[0] != 0 or np.any(starts[1:] < starts[:-1]):
        raise ValueError("xadj must start at 0, and never fall")
    if np.any(neighbors >= vertices):
        raise ValueError(f"the neighbour {neighbors.max()} lies outside the {vertices} vertices")
    owners = np.repeat(np.arange(vertices, dtype=np.int64), np.diff(starts))
    arcs, weights = _merged(owners * vertices + neighbors, weights.astype(np.int64), np.add)
    reversed_arcs = arcs % vertices * vertices + arcs // vertices
    arcs, weights = _merged(np.concatenate([arcs, reversed_arcs]), np.tile(weights, 2), np.maximum)
    return np.searchsorted(arcs, np.arange(vertices + 1) * vertices), arcs % vertices, weights


def _merged(keys: NDArray[Any], values: NDArray[Any], merge: Any) -> tuple[NDArray[Any], NDArray[Any]]:
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    firsts = np.flatnonzero(np.diff(keys, prepend=-1))
    return keys[firsts], merge.reduceat(values[order], firsts)


def _call(name: str, *arrays: NDArray[Any] | None) -> None:
    status = getattr(_library.library(), name)(*(None if array is None else array.ctypes for array in arrays))
    if status != _OK:
        kind = {_ERROR_INPUT: ValueError, _ERROR_MEMORY: MemoryError}.get(status, OSError)
        raise kind(f"{name} failed, and has said why on standard error")


def _whole_objective(objective: NDArray[Any]) -> int:
    """The library stops counting at the largest index."""
    if objective[0] == np.iinfo(objective.dtype).max:
        raise ValueError(f"the objective is {objective[0]} or more; lower the weights, or set TERAPART_METIS=idx64")
    return int(objective[0])
