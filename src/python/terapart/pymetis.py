"""pymetis's functions, so that `from terapart import pymetis` moves a program over."""

import itertools
from collections.abc import Sequence, Sized
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _metis_calls
from ._graphs import as_numbers
from ._metis_enums import CType, DebugLevel, GType, IPType, ObjType, OptionKey, OPType, PType, RType
from ._order import order
from ._partition import partition

__all__ = [
    "CSRAdjacency", "CType", "DebugLevel", "GType", "GraphPartition", "IPType", "MeshPartition", "OPType", "ObjType",
    "OptionKey", "Options", "PType", "RType", "nested_dissection", "part_graph", "part_mesh", "version",
    "version_tuple", "zero_copy_dtype",
]

# Programs ask for these to learn what they may call. So they are those of the pymetis that this module follows.
version_tuple = (2025, 2, 2)
version = ".".join(map(str, version_tuple))

_UNSET = -1


class GraphPartition(NamedTuple):
    edge_cuts: int
    vertex_part: list[int]


class MeshPartition(NamedTuple):
    edge_cuts: int
    element_part: list[int]
    vertex_part: list[int]


@dataclass(frozen=True)
class CSRAdjacency:
    adj_starts: Any
    adjacent: Any


def zero_copy_dtype() -> np.dtype[np.int32]:
    """Any type of integer is read without a copy."""
    return np.dtype(np.int32)


@dataclass(slots=True)
class Options:
    """METIS's options, with -1 for the default. Those from ncuts on have no effect."""

    ufactor: int = _UNSET
    seed: int = _UNSET
    contig: int = _UNSET
    objtype: int = _UNSET
    numbering: int = _UNSET
    minconn: int = _UNSET
    ncuts: int = _UNSET
    niter: int = _UNSET
    nseps: int = _UNSET
    no2hop: int = _UNSET
    compress: int = _UNSET
    ccorder: int = _UNSET
    pfactor: int = _UNSET
    ptype: int = _UNSET
    ctype: int = _UNSET
    iptype: int = _UNSET
    rtype: int = _UNSET
    dbglvl: int = _UNSET

    def set_defaults(self) -> None:
        for option in fields(self):
            setattr(self, option.name, _UNSET)


def part_graph(
    nparts: int,
    adjacency: Any = None,
    xadj: Any = None,
    adjncy: Any = None,
    vweights: Any = None,
    eweights: Any = None,
    recursive: bool | None = None,
    contiguous: bool | None = None,
    options: Options | None = None,
    *,
    tpwgts: Sequence[float] | None = None,
    vsize: Any = None,
    warn_on_copies: bool = False,
) -> GraphPartition:
    """Returns the cut, and the part of each vertex. One seed always gives one answer.

    The graph is adjacency, with the neighbours of each vertex, or else xadj and adjncy. As in pymetis, the default
    imbalance is 0.1% for up to 8 parts or if recursive is set, and otherwise 3%. vsize is what each vertex adds to
    the volume, which is lowered and returned in place of the cut under ObjType.VOL.
    """
    options = options or Options()
    is_volume = options.objtype == ObjType.VOL
    _check_numbering(options)
    vweights, eweights, tpwgts, vsize = map(_unless_empty, (vweights, eweights, tpwgts, vsize))
    starts, neighbors = _arrays_of(adjacency, xadj, adjncy)
    vertices = len(starts) - 1
    if nparts < 1:
        raise ValueError(f"nparts is {nparts}, but it must be 1 or more")
    if nparts == 1 or vertices == 0:
        return GraphPartition(0, [0] * vertices)

    weights = None if vweights is None else _weights_of(vweights, vertices)
    is_contiguous = bool(contiguous) or options.contig > 0
    is_recursive = (nparts <= 8 and not is_contiguous) if recursive is None else recursive
    has_several_weights = weights is not None and weights.shape[1] > 1
    default_ufactor = (10 if has_several_weights else 1) if is_recursive else 30
    ufactor = default_ufactor if options.ufactor == _UNSET else options.ufactor
    # METIS allows more parts than vertices, and the others then stay empty.
    blocks = min(nparts, vertices)
    shares = tpwgts if blocks == nparts else None
    sizes = vsize if is_volume else None
    if options.minconn > 0 or sizes is not None:
        chosen = _metis_options(options) | {OptionKey.UFACTOR: ufactor, OptionKey.CONTIG: is_contiguous}
        objective, parts = _metis_calls.part_graph(
            starts, neighbors, blocks, chosen, weights=weights, sizes=sizes, edge_weights=eweights, shares=shares)
        return GraphPartition(objective, parts)

    result = partition(
        _Rows(starts, neighbors), blocks, epsilon=ufactor / 1000, seed=max(0, options.seed), vertex_weights=weights,
        edge_weights=eweights, target_weights=shares, contiguous=is_contiguous, num_vertices=vertices,
        objective="volume" if is_volume else None, deterministic=True)
    return GraphPartition(result.summary["volume"] if is_volume else result.cut, result.blocks.tolist())


def part_mesh(
    n_parts: int,
    connectivity: Any,
    options: Options | None = None,
    tpwgts: Sequence[float] | None = None,
    gtype: GType | None = None,
    ncommon: int = 1,
) -> MeshPartition:
    """Returns the cut, the part of each element, and the part of each node. One seed always gives one answer.

    connectivity has the nodes of each element, from 0. Under GType.NODAL, the default, the nodes are balanced. Under
    GType.DUAL the elements are, two are neighbours if they share ncommon nodes, and a node in no element gets -2.
    """
    options = options or Options()
    _check_numbering(options)
    if gtype not in (None, GType.NODAL, GType.DUAL):
        raise ValueError(f"gtype is {gtype!r}, but it must be GType.NODAL or GType.DUAL")
    if n_parts < 1:
        raise ValueError(f"n_parts is {n_parts}, but it must be 1 or more")
    starts, corners = _flattened(connectivity, "connectivity")
    if len(starts) == 1:
        return MeshPartition(0, [], [])
    common = ncommon if gtype == GType.DUAL else None
    return MeshPartition(*_metis_calls.part_mesh(
        starts, corners, n_parts, _metis_options(options), common=common, shares=_unless_empty(tpwgts)))


def nested_dissection(
    adjacency: Any = None,
    xadj: Any = None,
    adjncy: Any = None,
    vweights: Any = None,
    options: Options | None = None,
) -> tuple[list[int], list[int]]:
    """Returns the vertex at each position of an order that fills in little, and the position of each vertex.

    The graph is given as for part_graph. Of the options only the seed has an effect.
    """
    options = options or Options()
    _check_numbering(options)
    starts, neighbors = _arrays_of(adjacency, xadj, adjncy)
    if len(starts) == 1:
        return [], []
    found = order(_Rows(starts, neighbors), vertex_weights=_unless_empty(vweights), seed=max(0, options.seed))
    return found.perm.tolist(), found.iperm.tolist()


def _unless_empty(given: Any) -> Any:
    return None if isinstance(given, Sized) and len(given) == 0 else given


def _metis_options(options: Options) -> dict[OptionKey, int]:
    return {
        OptionKey.OBJTYPE: options.objtype == ObjType.VOL,
        OptionKey.SEED: max(0, options.seed),
        OptionKey.MINCONN: options.minconn > 0,
        OptionKey.CONTIG: options.contig > 0,
        OptionKey.UFACTOR: options.ufactor,
    }


def _check_numbering(options: Options) -> None:
    if options.numbering > 0:
        raise ValueError("the numbering must be 0 or the default")


class _Rows:
    """As much of a SciPy matrix as partition and order look at."""

    format = "csr"
    data = None

    def __init__(self, starts: NDArray[Any], neighbors: NDArray[Any]) -> None:
        self.indptr, self.indices = starts, neighbors
        self.shape = (len(starts) - 1,) * 2
        # As in METIS, a neighbour that is listed twice counts twice. Ascending rows have none.
        falls = np.flatnonzero(neighbors[1:] <= neighbors[:-1]) + 1
        self.adds_repeats = not np.isin(falls, starts).all()

    def tocsr(self) -> "_Rows":
        return self


def _arrays_of(adjacency: Any, xadj: Any, adjncy: Any) -> tuple[NDArray[Any], NDArray[Any]]:
    if (adjacency is None) == (xadj is None) or (xadj is None) != (adjncy is None):
        raise ValueError("give either adjacency, or xadj and adjncy")
    if hasattr(adjacency, "adj_starts"):
        xadj, adjncy = adjacency.adj_starts, adjacency.adjacent
    elif adjacency is not None:
        # By index, since it may be a dictionary.
        rows = [adjacency[vertex] for vertex in range(len(adjacency))]
        xadj = np.cumsum([0, *map(len, rows)])
        adjncy = np.fromiter(itertools.chain.from_iterable(rows), np.int64)
    starts, neighbors = as_numbers(xadj, "xadj"), as_numbers(adjncy, "adjncy")
    if starts.ndim != 1 or neighbors.ndim != 1 or len(starts) == 0 or starts[-1] != len(neighbors):
        raise ValueError("xadj must end with the length of adjncy, and each must have one axis")
    return starts, neighbors


def _flattened(rows: Any, name: str) -> tuple[NDArray[Any], NDArray[Any]]:
    """Where each row starts, and all their numbers."""
    if getattr(rows, "ndim", None) == 2:
        table = as_numbers(rows, name)
        return np.arange(len(table) + 1) * table.shape[1], table.reshape(-1)
    rows = list(rows)
    if not all(isinstance(row, Sized) for row in rows):
        raise ValueError(f"{name} must have a list of nodes for each element")
    return np.cumsum([0, *map(len, rows)]), as_numbers(list(itertools.chain.from_iterable(rows)), name)


def _weights_of(given: Any, vertices: int) -> NDArray[Any]:
    weights = as_numbers(given, "vweights")
    if weights.size == 0 or weights.size % vertices != 0:
        raise ValueError(f"there are {weights.size} vweights for {vertices} vertices")
    return weights.reshape(vertices, -1)
