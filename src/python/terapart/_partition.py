import difflib
import inspect
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, NoReturn, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import Arguments, is_absent
from ._call import PartitionCall
from ._gaps import warn_of_gaps
from ._graph_objects import any_graph_of
from ._graphs import Graph, as_numbers
from ._placement import block_count_of, check_files_by_position, earlier_blocks, machine_of
from ._result import Result, warn

_ONLY_OF_THE_COMMAND = {
    "distributed": "start the command with mpirun instead",
    "json": "result.summary has the same",
}

FilePath = str | bytes | os.PathLike[str]
Share = float | str
"""Such as 0.03 or "3%"."""


def partition(
    graph: Any,
    k: int | str | Sequence[int],
    *,
    # The limits
    epsilon: Share = 0.03,
    min_epsilon: Share | None = None,
    balance_edges: Share | None = None,
    vertex_weights: ArrayLike | FilePath | None = None,
    target_weights: ArrayLike | FilePath | None = None,
    fixed: ArrayLike | FilePath | None = None,
    contiguous: bool = False,
    # Where the blocks go
    from_: ArrayLike | FilePath | Result | Mapping[Any, int] | None = None,
    max_moved: Share | None = None,
    move_cost: float | None = None,
    distances: Sequence[float] | str | None = None,
    # The method
    preset: Literal["fast", "default", "strong"] | None = None,
    objective: Literal["cut", "volume", "max-cut"] | None = None,
    refine: ArrayLike | FilePath | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    deterministic: bool = False,
    algorithm: Literal["multilevel", "pulp", "ldg", "sml", "hash", "go"] | None = None,
    # Reading the graph
    num_vertices: SupportsIndex | None = None,
    edge_weights: ArrayLike | bool | str | None = None,
    weight_scale: float | None = None,
    format: str | None = None,
    columns: Sequence[str | int] | str | None = None,
    names: bool = False,
    bipartite: bool = False,
    types: Sequence[str | int] | str | None = None,
    balance_types: bool = False,
    more: Sequence[FilePath] | None = None,
    nodes: FilePath | None = None,
    node_columns: Sequence[str | int] | str | None = None,
    repeats: Literal["max", "sum"] | None = None,
    skip_missing: bool = False,
    symmetrize: bool = False,
    mesh_graph: Literal["dual", "nodal"] | None = None,
    common: int | None = None,
    all_elements: bool = False,
    generate: str | None = None,
    # The machine
    threads: int | None = None,
    memory_limit: int | str | None = None,
    temp_dir: FilePath | None = None,
    # What is written and told
    output: FilePath | None = None,
    output_format: str | None = None,
    no_output: bool = False,
    report: FilePath | None = None,
    quiet: bool = False,
    verbose: bool = False,
    progress: Callable[[float, str], object] | None = None,
    # For the other algorithms
    passes: int | None = None,
    order: Literal["file", "random"] | None = None,
    bin_size: int | None = None,
    batch_size: int | None = None,
    pulp: Sequence[float] | str | None = None,
    go_buffer: int | str | None = None,
    go_hubs: int | None = None,
    **others: NoReturn,
) -> Result:
    """Splits a graph into k blocks of equal weight, and cuts few edges.

    graph is a sparse matrix of SciPy or torch, an array or CPU tensor of 2 x m or m x 2 edges, a tuple (sources,
    targets), a graph of NetworkX, igraph, PyG or DGL, or a path. Where nodes have types, each type follows the one
    before it. Edges may go one way or both, and may have repeats and self loops. Arrays are read where they lie, and
    must not change during the call.

    k is a number of blocks, or a machine such as (8, 2, 8) or "8x2x8", whose levels cost distances.
    epsilon is by what fraction a block may pass its share.
    preset is "fast", "default" or "strong".
    vertex_weights has a whole number, or a row of them, for each vertex, or names a node attribute that has.
        Each column is balanced.
    fixed has a block for each vertex, or -1 for a free one.
    refine has a block for each vertex, as the blocks of a result have. That partition is improved.
    from_ is the partition before a change: a result, a partition file, a block for each vertex with -1 for a new one,
        or a dict by NetworkX node. Little moves, or at most the share max_moved, or what is worth move_cost.
    num_vertices keeps the isolated vertices after the last one that an edge array names. Without it, there is a
        warning if most vertices are in no edge.
    edge_weights is an array with a whole number for each edge, True for the values of a matrix or a file, or the name
        of an edge attribute. Otherwise every edge weighs 1.
    progress is called about ten times a second, with the fraction that is done and the name of the phase.
    Under a time_limit, that becomes "searching, best cut N".

    The other keywords are the command's options, which `terapart help` explains.

    Raises ValueError for bad input, and MemoryError or OSError if the machine fails. If a limit cannot be met, it
    warns with a LimitWarning and returns the best partition that it found. A guess that could change the graph is
    an InputWarning.
    """
    options = {name: value for name, value in locals().items() if name not in ("graph", "k", "progress", "others")}
    num_vertices = _read_other_keywords(dict(others), num_vertices)
    wants_weights = not is_absent(edge_weights)
    attribute = edge_weights if isinstance(edge_weights, str) else "weight"
    is_array = wants_weights and not isinstance(edge_weights, (bool, np.bool_, str))
    takes_own_values = not is_array and (wants_weights or not is_absent(weight_scale))
    source = any_graph_of(graph, attribute if takes_own_values else None)
    if is_array:
        _attach_weights(source, edge_weights)
    elif isinstance(edge_weights, str) and source.node_attribute is None:
        raise ValueError("edge_weights names an attribute, which only a graph of NetworkX, igraph, PyG or DGL has; "
                         "for a file, give columns")
    if source.adds_repeats:
        wants_weights = True
        if source.second is not None and not is_array and not takes_own_values:
            source.values = np.broadcast_to(np.int8(1), source.second.shape)
    vertices = source.vertex_count(num_vertices)
    options.update(vertex_weights=_attribute_or_given(source, vertex_weights))
    check_files_by_position(options, source.nodes)
    blocks = machine_of(k)
    _check_shares(target_weights, block_count_of(blocks))

    # The default preset goes unsaid, since the other algorithms have none.
    if preset == "default" and algorithm not in (None, "multilevel"):
        preset = None
    options.update(blocks=blocks, from_=earlier_blocks(from_, source.nodes), preset=preset, edge_weights=wants_weights,
                   num_vertices=vertices)
    call = PartitionCall(source, Arguments(options))
    summary = call.serve(progress)
    if num_vertices is None:
        warn_of_gaps(source, summary["vertices"])
    imbalance = float(summary["imbalance"])
    return Result(call.blocks(), summary["cut"], imbalance, summary["feasible"], call.ids, call.notes, summary)


def _read_other_keywords(others: dict[str, Any], num_vertices: SupportsIndex | None) -> SupportsIndex | None:
    """Returns the number of vertices, which may also come under the command's name for it."""
    for keyword, value in others.items():
        if is_absent(value) or keyword == "blocks":
            continue
        if keyword == "vertices" and num_vertices in (None, value):
            num_vertices = value
        elif keyword in _ONLY_OF_THE_COMMAND:
            raise ValueError(f"{keyword} is only for the command; {_ONLY_OF_THE_COMMAND[keyword]}")
        else:
            meant = difflib.get_close_matches(keyword, inspect.signature(partition).parameters, n=1)
            raise ValueError(f"there is no option {keyword!r}" + "".join(f"; did you mean {each}?" for each in meant))
    return num_vertices


def _attribute_or_given(graph: Graph, weights: Any) -> Any:
    """A string names a file if there is one, and otherwise a node attribute."""
    if not isinstance(weights, str) or graph.node_attribute is None:
        return weights
    if not os.path.exists(weights) or os.path.isdir(weights):
        values = graph.node_attribute(weights)
        if values is None:
            raise ValueError(f"vertex_weights is {weights!r}, but there is no such file and no such node attribute")
        return values
    try:
        is_attribute = graph.node_attribute(weights) is not None
    except ValueError:
        # What cannot be weights is no second reading.
        is_attribute = False
    if is_attribute:
        warn(f"vertex_weights is {weights!r}, which names a file and a node attribute; the file is read, so "
             "give an array for the attribute, or a pathlib.Path for the file")
    return weights


def _attach_weights(graph: Graph, given: Any) -> None:
    if graph.second is None:
        raise ValueError("a file brings its own weights; give edge_weights=True")
    graph.values = as_numbers(given, "edge_weights")
    if graph.values.shape != graph.second.shape:
        raise ValueError(f"edge_weights has the shape {graph.values.shape}, but there are {len(graph.second)} edges")


def _check_shares(shares: Any, k: int | None) -> None:
    """In a file, blocks that are not listed share the rest. An array has them all."""
    if np.ndim(shares) > 0 and k not in (None, len(shares)):
        raise ValueError(f"target_weights has {len(shares)} entries for {k} blocks")
