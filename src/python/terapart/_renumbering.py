"""Numbers a partitioned graph anew, so that each block has one range of the vertices and one of the edges."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Ids = NDArray[np.int64]


@dataclass
class Shard:
    """A block with its halo. Its own vertices and edges come first."""

    vertices: Ids
    edges: Ids
    # The ends of those edges, as positions in vertices.
    sources: Ids
    targets: Ids


class Renumbering:
    """An edge belongs to the block of its target. Within a block, vertices and edges keep their order."""

    def __init__(self, sources: NDArray[Any], targets: NDArray[Any], blocks: NDArray[Any], k: int) -> None:
        self.old_vertices, self.vertex_starts = grouped(blocks, k)
        self.old_edges, self.edge_starts = grouped(blocks[targets], k)
        new_vertices = np.empty_like(self.old_vertices)
        new_vertices[self.old_vertices] = np.arange(len(blocks))
        self.sources: Ids = new_vertices[sources[self.old_edges]]
        self.targets: Ids = new_vertices[targets[self.old_edges]]

    def shard(self, block: int, hops: int) -> Shard:
        """The halo has the edges that lead to the block within so many hops, and those that leave it."""
        is_own = np.zeros(len(self.old_vertices), bool)
        is_own[self.vertex_starts[block]:self.vertex_starts[block + 1]] = True
        is_reached = is_own.copy()
        for _ in range(hops - 1):
            is_reached[self.sources[is_reached[self.targets]]] = True
        is_own_edge = is_own[self.targets]
        edges = _own_first(is_own_edge, is_reached[self.targets] | is_own[self.sources])

        sources, targets = self.sources[edges], self.targets[edges]
        is_reached[sources] = True
        is_reached[targets] = True
        vertices = _own_first(is_own, is_reached)
        positions = np.empty(len(is_own), np.int64)
        positions[vertices] = np.arange(len(vertices))
        return Shard(vertices, edges, positions[sources], positions[targets])


def grouped(keys: NDArray[Any], key_count: int) -> tuple[Ids, Ids]:
    """The positions in the order of their keys, and where each key starts among them, with the end as the last."""
    starts = np.zeros(key_count + 1, np.int64)
    starts[1:] = np.cumsum(np.bincount(keys, minlength=key_count))
    return np.argsort(keys, kind="stable"), starts


def _own_first(is_own: NDArray[np.bool_], is_held: NDArray[np.bool_]) -> Ids:
    return np.concatenate([np.flatnonzero(is_own), np.flatnonzero(is_held & ~is_own)])
