import json
import logging
import warnings
from collections.abc import Callable
from contextlib import closing
from typing import Any

import numpy as np

from . import _library
from ._arguments import Arguments
from ._call import Call
from ._graphs import Graph, as_numbers, graph_of
from ._result import LimitWarning, Result

_log = logging.getLogger("terapart")

_ONLY_OF_THE_COMMAND = {
    "distributed": "start the command with mpirun instead",
    "json": "result.summary has the same",
}


def partition(
    graph: Any,
    k: int,
    *,
    epsilon: float | str = 0.03,
    preset: str | None = None,
    seed: int = 0,
    vertex_weights: Any = None,
    fixed: Any = None,
    num_vertices: int | None = None,
    edge_weights: Any = None,
    progress: Callable[[float, str], object] | None = None,
    **options: Any,
) -> Result:
    """Splits a graph into k blocks of equal weight, and cuts few edges.

    graph is a SciPy sparse matrix, an array or CPU tensor of 2 x m or m x 2 edges, a tuple (sources, targets), a
    NetworkX graph, or a path. Edges may go one way or both, and may have repeats and self loops. Arrays are read where
    they lie, and must not change during the call.

    epsilon is by what fraction a block may pass its share.
    preset is "fast", "default" or "strong".
    vertex_weights has a whole number, or a row of them, for each vertex. Each column is balanced.
    fixed has a block for each vertex, or -1 for a free one.
    num_vertices keeps the isolated vertices after the last one that an edge array names.
    edge_weights is an array with a whole number for each edge, True for the values of a matrix or a file, or the name
        of a NetworkX attribute. Otherwise every edge weighs 1.
    progress is called about ten times a second, with the fraction that is done and the name of the phase.
    Under a time_limit, that becomes "searching, best cut N".

    Every other option of the command is a keyword too, as in contiguous=True, threads=8 or balance_edges=0.1.

    Raises ValueError for bad input, and MemoryError or OSError if the machine fails. If a limit cannot be met, it
    warns with a LimitWarning and returns the best partition that it found.
    """
    for keyword, advice in _ONLY_OF_THE_COMMAND.items():
        if options.pop(keyword, False):
            raise ValueError(f"{keyword} is only for the command; {advice}")
    wants_weights = edge_weights is not None and edge_weights is not False
    attribute = edge_weights if isinstance(edge_weights, str) else "weight"
    is_array = wants_weights and not isinstance(edge_weights, (bool, str))
    takes_own_values = not is_array and (wants_weights or options.get("weight_scale") is not None)
    source = graph_of(graph, attribute if takes_own_values else None)
    if is_array:
        _attach_weights(source, edge_weights)
    elif isinstance(edge_weights, str) and source.nodes is None:
        raise ValueError("edge_weights names an attribute, which only a NetworkX graph has; for a file, give columns")
    if source.nodes is not None and num_vertices not in (None, len(source.nodes)):
        raise ValueError(f"num_vertices is {num_vertices}, but the graph has {len(source.nodes)} nodes")
    _check_shares(options.get("target_weights"), k)

    # The default preset goes unsaid, since the other algorithms have none.
    if preset == "default" and options.get("algorithm", "multilevel") != "multilevel":
        preset = None
    vertices = len(source.nodes) if source.nodes is not None else num_vertices
    options.update(blocks=k, epsilon=epsilon, preset=preset, seed=seed, vertex_weights=vertex_weights, fixed=fixed,
                   num_vertices=(source.order or None) if vertices is None else vertices, edge_weights=wants_weights)
    with closing(Arguments(options)) as arguments:
        return _run(source, arguments, progress)


def _attach_weights(graph: Graph, given: Any) -> None:
    if graph.second is None:
        raise ValueError("a file brings its own weights; give edge_weights=True")
    graph.values = as_numbers(given, "edge_weights")
    if graph.values.shape != graph.second.shape:
        raise ValueError(f"edge_weights has the shape {graph.values.shape}, but there are {len(graph.second)} edges")


def _check_shares(shares: Any, k: int) -> None:
    """In a file, blocks that are not listed share the rest. An array has them all."""
    if np.ndim(shares) > 0 and len(shares) != k:
        raise ValueError(f"target_weights has {len(shares)} entries for {k} blocks")


def _run(graph: Graph, arguments: Arguments, progress: Callable[[float, str], object] | None) -> Result:
    notes: list[str] = []
    told: dict[int, str] = {}

    def hear(kind: int, text: str) -> None:
        told[kind] = text
        if kind == _library.NOTE:
            notes.append(arguments.translate(text))
            _log.info("%s", notes[-1])
        elif kind == _library.DETAIL:
            _log.debug("%s", text)

    call = Call(graph, arguments.words + ([] if graph.path is None else ["--", graph.path]))
    status = call.run(hear, progress)
    failure = arguments.translate(told.get(_library.FAILURE, ""))
    if status == _library.BAD_INPUT:
        raise ValueError(failure)
    if status == _library.OUT_OF_MEMORY:
        raise MemoryError(failure)
    if status == _library.LIMIT_NOT_MET:
        warnings.warn(failure, LimitWarning, stacklevel=3)
    elif status != _library.OK:
        raise OSError(failure)

    summary = json.loads(told[_library.SUMMARY])
    blocks = call.blocks[0] if len(call.blocks) == 1 else np.concatenate(call.blocks)
    if progress is not None:
        progress(1.0, "done")
    return Result(blocks, summary["cut"], float(summary["imbalance"]), summary["feasible"], call.ids, notes, summary)
