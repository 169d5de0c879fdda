"""Clusters for PyG's ClusterLoader, with the nodes, the training nodes and the edges balanced. It needs PyG."""

import contextlib
import tempfile
from pathlib import Path
from typing import Any, Literal

import torch
from torch_geometric.loader import cluster

from ._graph_objects import TypedGraph, is_hetero_data, typed_graph_of_pyg
from ._partition import Share, partition
from ._renumbering import Renumbering, grouped
from ._result import Result, warn
from ._training import training_weights

__all__ = ["ClusterData"]

_FILE_NAME = "terapart.pt"


class ClusterData(cluster.ClusterData):  # type: ignore[misc]
    """PyG's ClusterData, from a partition by terapart. It needs neither pyg-lib nor torch-sparse.

    train_mask is a truth value for each node, the name of an attribute, or False. By default it is data.train_mask, if
    there is one. balance_edges is by what fraction a cluster's degree sum may pass its share, or None.
    keep_inter_cluster_edges and sparse_format are PyG's. The other keywords are those of terapart.partition.
    """

    result: Result
    """The partition, in the order of the nodes of the data that was given."""

    def __init__(
        self,
        data: Any,
        num_parts: int,
        *,
        train_mask: Any = None,
        balance_edges: Share | None = 0.1,
        keep_inter_cluster_edges: bool = False,
        sparse_format: Literal["csr", "csc"] = "csr",
        **options: Any,
    ) -> None:
        if is_hetero_data(data):
            raise ValueError("ClusterLoader takes no HeteroData; give data.to_homogeneous()")
        if not hasattr(data, "edge_stores"):
            raise ValueError(f"data must be a Data of PyG, but it is a {type(data).__name__}")
        if sparse_format not in ("csr", "csc"):
            raise ValueError(f"sparse_format is {sparse_format!r}, but it must be 'csr' or 'csc'")
        graph = typed_graph_of_pyg(data)
        weights = training_weights(graph, train_mask, options.pop("vertex_weights", None))
        self.result = partition(graph, num_parts, vertex_weights=weights, balance_edges=balance_edges, **options)
        clusters = _clusters_of(graph, self.result, sparse_format)
        _warn_of_edgeless(clusters)

        # PyG's one public way to take a partition is to find it in save_dir.
        count = self.result.summary["blocks"]
        with tempfile.TemporaryDirectory(dir=options.get("temp_dir")) as folder, _allowed_to_load():
            saved = Path(folder, f"part_{count}", _FILE_NAME)
            saved.parent.mkdir()
            torch.save(clusters, saved)
            super().__init__(data, count, save_dir=folder, filename=_FILE_NAME, log=False,
                             keep_inter_cluster_edges=keep_inter_cluster_edges, sparse_format=sparse_format)
        if not torch.equal(self.partition.node_perm, clusters.node_perm):
            raise RuntimeError("this version of PyG did not load our partition from save_dir, and made its own")


def _allowed_to_load() -> Any:
    """Newer versions of torch unpickle only the classes that they are told of."""
    serialization = torch.serialization
    if not hasattr(serialization, "safe_globals") or cluster.Partition in serialization.get_safe_globals():
        return contextlib.nullcontext()
    return serialization.safe_globals([cluster.Partition])


def _warn_of_edgeless(clusters: Any) -> None:
    """With shuffled batches, the failure might come only after hours."""
    edge_counts = clusters.indptr[clusters.partptr].diff()
    edgeless = int((edge_counts == 0).sum())
    if edgeless > 0:
        warn(f"{edgeless} of the {len(edge_counts)} clusters have no edges, and ClusterLoader fails on a "
             "batch of only such; ask for fewer clusters, or add self loops")


def _clusters_of(graph: TypedGraph, result: Result, sparse_format: str) -> Any:
    new = Renumbering(graph.sources, graph.targets, result.blocks, result.summary["blocks"])
    rows, columns = (new.sources, new.targets) if sparse_format == "csr" else (new.targets, new.sources)
    edges, row_starts = grouped(rows, graph.count)
    return cluster.Partition(
        indptr=torch.from_numpy(row_starts),
        index=torch.from_numpy(columns[edges]),
        partptr=torch.from_numpy(new.vertex_starts),
        node_perm=torch.from_numpy(new.old_vertices),
        edge_perm=torch.from_numpy(new.old_edges[edges]),
        sparse_format=sparse_format)
