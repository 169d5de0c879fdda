"""Splits a graph for training a graph network, and writes one shard for each worker.

    python3 examples/shards.py WORKERS FOLDER

Each worker gets as many vertices, training vertices and edges as the others. The graph here is made up: put your own
edge_index and mask in its place.
"""

import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import terapart


def made_up_graph(vertices: int) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    """Edges lead to near vertices of a ring, and the training vertices crowd on one side of it."""
    random = np.random.default_rng(0)
    sources = np.repeat(np.arange(vertices), 5)
    targets = (sources + random.integers(1, 50, len(sources))) % vertices
    edge_index = np.stack([np.concatenate([sources, targets]), np.concatenate([targets, sources])])
    is_training = random.random(vertices) < np.linspace(0, 0.2, vertices)
    return edge_index, is_training


def write_shard(
    path: Path, is_own: NDArray[np.bool_], edge_index: NDArray[np.int64], is_training: NDArray[np.bool_]
) -> None:
    """A shard has the edges that lead to its own vertices. Their sources in other shards are its halo."""
    edges = edge_index[:, is_own[edge_index[1]]]
    own = np.flatnonzero(is_own)
    halo = np.setdiff1d(edges[0], own)
    global_ids = np.concatenate([own, halo])
    local_ids = np.empty(len(is_own), np.int64)
    local_ids[global_ids] = np.arange(len(global_ids))
    np.savez(path, global_ids=global_ids, edge_index=local_ids[edges], is_training=is_training[own])
    print(f"{path}: {len(own)} vertices, {is_training[own].sum()} to train on, {len(halo)} in the halo")


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    workers, folder = int(sys.argv[1]), Path(sys.argv[2])
    edge_index, is_training = made_up_graph(20_000)

    # Each column is balanced by itself: the first counts all vertices, and the second those to train on.
    weights = np.stack([np.ones(len(is_training), np.int64), is_training], axis=1)
    result = terapart.partition(
        edge_index, workers, num_vertices=len(is_training), vertex_weights=weights, balance_edges=0.1)

    folder.mkdir(parents=True, exist_ok=True)
    for worker in range(workers):
        write_shard(folder / f"shard-{worker}.npz", result.blocks == worker, edge_index, is_training)
    print(f"{result.cut} edges lie between shards")


if __name__ == "__main__":
    main()
