"""The number of blocks as a machine, and the partition before a change."""

import math
import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ._result import Result, warn

# Of the nodes or of the earlier ids, whichever are fewer, this share must be in both.
_LEAST_MATCHES = 0.1


def machine_of(k: int | str | Sequence[int]) -> int | str:
    """As the command spells it."""
    if isinstance(k, np.ndarray) and k.ndim == 1:
        k = k.tolist()
    if isinstance(k, str) or not isinstance(k, Sequence):
        return k
    return "x".join(map(str, k))


def block_count_of(k: int | str) -> int | None:
    """None for what is no number and no machine, which the library then refuses."""
    factors = str(k).lower().split("x")
    return math.prod(map(int, factors)) if all(factor.isdecimal() for factor in factors) else None


def check_files_by_position(options: dict[str, Any], nodes: list[Any] | None) -> None:
    """The library knows a NetworkX node only by its position, and would take a file's ids for such."""
    if nodes is None or nodes == list(range(len(nodes))):
        return
    for keyword in ("from_", "fixed", "refine", "vertex_weights"):
        if not isinstance(options[keyword], (str, bytes, os.PathLike)):
            continue
        finding = f"{keyword} is a file, which cannot name the nodes of a NetworkX graph"
        if keyword == "from_":
            raise ValueError(f"{finding}; give the earlier result, or a dict by node")
        warn(f"{finding}, so it is read by their positions; give an array to be sure")


def earlier_blocks(given: Any, nodes: list[Any] | None) -> Any:
    """A path, or an array in the order of the vertices."""
    if isinstance(given, Result):
        are_positions = isinstance(given.ids, np.ndarray) and np.array_equal(given.ids, np.arange(len(given.ids)))
        if given.ids is None or (nodes is None and are_positions):
            return given.blocks
        given = dict(zip(given.ids, given.blocks))
    if not isinstance(given, Mapping):
        return given
    if nodes is None:
        raise ValueError("from_ calls the vertices by id, which works only for a NetworkX graph; "
                         "write the earlier partition with output=, and give that file")
    known = sum(node in given for node in nodes)
    if known < _LEAST_MATCHES * min(len(nodes), len(given)):
        raise ValueError(f"only {known} of the {len(given)} ids of from_ are nodes of the graph; it belongs to another")
    return [given.get(node, -1) for node in nodes]
