"""DGL's partition folder, with the nodes, the training nodes and the edges balanced. It needs DGL on PyTorch.

dgl.distributed.partition_graph takes no partition from outside, so this writes the format that it documents.
"""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import dgl
import numpy as np
import torch
from numpy.typing import NDArray

from ._graph_objects import TypedGraph, typed_graph_of_dgl
from ._partition import FilePath, partition
from ._renumbering import Ids, Renumbering, Shard
from ._training import training_weights

__all__ = ["partition_graph"]


def partition_graph(
    g: Any,
    graph_name: str,
    num_parts: int,
    out_path: FilePath,
    num_hops: int = 1,
    *,
    train_mask: Any = None,
    balance_edges: bool = True,
    return_mapping: bool = False,
    **options: Any,
) -> tuple[Any, Any] | None:
    """Writes out_path/graph_name.json and a folder for each part, which dgl.distributed.load_partition reads.

    num_hops is the depth of each part's halo.
    train_mask is a truth value for each node, a dict of such by node type, the name of a feature, or False. By default
        it is the feature "train_mask" of those node types that have one.
    balance_edges holds the edges that each part owns, which are those that end in it, within epsilon of their share.
    return_mapping returns the original id of each node and of each edge, as tensors, or as dicts of them by type.

    The other keywords are those of terapart.partition.
    """
    if not hasattr(g, "canonical_etypes"):
        raise ValueError(f"g must be a graph of DGL, but it is a {type(g).__name__}")
    if not isinstance(num_hops, (int, np.integer)) or num_hops < 1:
        raise ValueError(f"num_hops is {num_hops!r}, but it must be a whole number from 1")
    if balance_edges not in (True, False):
        raise ValueError(f"balance_edges is {balance_edges!r}, but it must be True or False; epsilon sets the limit")
    graph = typed_graph_of_dgl(g)
    _check_names(graph_name, graph)

    weights = training_weights(graph, train_mask, options.pop("vertex_weights", None))
    if balance_edges and len(graph.targets) > 0:
        weights = np.column_stack([weights, np.bincount(graph.targets, minlength=graph.count)])
    result = partition(graph, num_parts, vertex_weights=weights, **options)

    parts = _Parts(graph, result.blocks, result.summary["blocks"])
    parts.write(Path(os.fsdecode(out_path)), graph_name, int(num_hops))
    if not return_mapping:
        return None
    nodes, edges = parts.nodes.original_ids(), parts.edges.original_ids()
    if g.is_homogeneous:
        return nodes[0], edges[0]
    return dict(zip(g.ntypes, nodes)), dict(zip(g.canonical_etypes, edges))


def _check_names(graph_name: str, graph: TypedGraph) -> None:
    if not graph_name or "/" in graph_name:
        raise ValueError(f"graph_name is {graph_name!r}, but it must be the name of a file; out_path gives the folder")
    for name in [*graph.ranges, *(kind.name[1] for kind in graph.edge_types)]:
        if ":" in name or "/" in name:
            raise ValueError(f"the type {name!r} has a ':' or a '/', with which DGL's folder joins names; rename it")


class _Items:
    """The nodes or the edges under their new ids, which go by part, then by type, and then by original id."""

    def __init__(self, old_ids: Ids, part_starts: Ids, counts: dict[str, int], features: list[Mapping[str, Any]]):
        self.type_ids = {name: number for number, name in enumerate(counts)}
        self.part_starts = part_starts
        self._features = features
        type_starts = np.cumsum([0, *counts.values()])
        self.types = (np.searchsorted(type_starts, old_ids, side="right") - 1).astype(np.int32)
        self._ids_in_type = old_ids - type_starts[self.types]

    def ranges(self) -> dict[str, list[tuple[int, int]]]:
        parts = range(len(self.part_starts) - 1)
        return {name: [self._range_of(part, kind) for part in parts] for name, kind in self.type_ids.items()}

    def parts_of(self, ids: Ids) -> Ids:
        return np.searchsorted(self.part_starts, ids, side="right") - 1

    def features_of(self, part: int) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for type_name, kind in self.type_ids.items():
            start, stop = self._range_of(part, kind)
            rows = torch.from_numpy(self._ids_in_type[start:stop])
            found |= {f"{type_name}/{name}": values.detach()[rows] for name, values in self._features[kind].items()}
        return found

    def original_ids(self) -> list[Any]:
        return [torch.from_numpy(self._ids_in_type[self.types == kind]) for kind in self.type_ids.values()]

    def _range_of(self, part: int, kind: int) -> tuple[int, int]:
        start, stop = self.part_starts[part:part + 2]
        first, end = start + np.searchsorted(self.types[start:stop], np.array([kind, kind + 1], np.int32))
        return int(first), int(end)


class _Parts:
    def __init__(self, graph: TypedGraph, blocks: NDArray[Any], count: int) -> None:
        self._count = count
        self._has_types = len(graph.node_types) > 1 or len(graph.edge_types) > 1
        self._new = Renumbering(graph.sources, graph.targets, blocks, count)
        self.nodes = _Items(self._new.old_vertices, self._new.vertex_starts,
                            counts={kind.name: kind.count for kind in graph.node_types},
                            features=[kind.attributes for kind in graph.node_types])
        self.edges = _Items(self._new.old_edges, self._new.edge_starts,
                            counts={":".join(kind.name): len(kind.sources) for kind in graph.edge_types},
                            features=[kind.attributes for kind in graph.edge_types])

    def write(self, folder: Path, graph_name: str, hops: int) -> None:
        # The configuration goes first and comes last, so that nothing loads a mix of two partitions.
        configuration = folder / f"{graph_name}.json"
        configuration.unlink(missing_ok=True)
        files = {f"part-{part}": self._write_part(folder, part, hops) for part in range(self._count)}
        configuration.write_text(json.dumps({
            "graph_name": graph_name,
            "part_method": "terapart",
            "num_parts": self._count,
            "halo_hops": hops,
            "num_nodes": len(self.nodes.types),
            "num_edges": len(self.edges.types),
            "ntypes": self.nodes.type_ids,
            "etypes": self.edges.type_ids,
            "node_map": self.nodes.ranges(),
            "edge_map": self.edges.ranges(),
            **files,
        }, indent=2))

    def _write_part(self, folder: Path, part: int, hops: int) -> dict[str, str]:
        files = {
            "node_feats": f"part{part}/node_feat.dgl",
            "edge_feats": f"part{part}/edge_feat.dgl",
            "part_graph": f"part{part}/graph.dgl",
        }
        (folder / f"part{part}").mkdir(parents=True, exist_ok=True)
        dgl.data.utils.save_tensors(str(folder / files["node_feats"]), self.nodes.features_of(part))
        dgl.data.utils.save_tensors(str(folder / files["edge_feats"]), self.edges.features_of(part))
        dgl.save_graphs(str(folder / files["part_graph"]), [self._graph_of(self._new.shard(part, hops), part)])
        return files

    def _graph_of(self, shard: Shard, part: int) -> Any:
        node_parts, edge_parts = self.nodes.parts_of(shard.vertices), self.edges.parts_of(shard.edges)
        of_nodes = {dgl.NID: shard.vertices, "part_id": node_parts, "inner_node": (node_parts == part).view(np.uint8)}
        of_edges = {dgl.EID: shard.edges, "inner_edge": (edge_parts == part).view(np.uint8)}
        if self._has_types:
            of_nodes[dgl.NTYPE] = self.nodes.types[shard.vertices]
            of_edges[dgl.ETYPE] = self.edges.types[shard.edges]

        ends = torch.from_numpy(shard.sources), torch.from_numpy(shard.targets)
        graph = dgl.graph(ends, num_nodes=len(shard.vertices))
        graph.ndata.update({name: torch.from_numpy(values) for name, values in of_nodes.items()})
        graph.edata.update({name: torch.from_numpy(values) for name, values in of_edges.items()})
        return graph
