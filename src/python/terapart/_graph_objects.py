"""Reads the graphs of PyG, DGL, igraph and torch. Each is known by its attributes, so none of them is imported."""

import functools
import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _library
from ._graphs import Graph, as_numbers, attribute_numbers, graph_of
from ._result import warn


@dataclass
class NodeType:
    name: str
    count: int
    attributes: Mapping[str, Any]


@dataclass
class EdgeType:
    name: tuple[str, str, str]
    sources: NDArray[Any]
    targets: NDArray[Any]
    attributes: Mapping[str, Any]


@dataclass
class TypedGraph:
    """A graph of PyG or DGL. Each node type counts from 0, and its vertices follow those of the type before it."""

    node_types: list[NodeType]
    edge_types: list[EdgeType]

    @functools.cached_property
    def count(self) -> int:
        return sum(kind.count for kind in self.node_types)

    @functools.cached_property
    def ranges(self) -> dict[str, range]:
        """The vertices of each node type."""
        ends = itertools.accumulate(kind.count for kind in self.node_types)
        return {kind.name: range(end - kind.count, end) for kind, end in zip(self.node_types, ends)}

    @functools.cached_property
    def sources(self) -> NDArray[Any]:
        return _joined([self._vertices_of(kind.sources, kind.name[0], kind) for kind in self.edge_types])

    @functools.cached_property
    def targets(self) -> NDArray[Any]:
        return _joined([self._vertices_of(kind.targets, kind.name[2], kind) for kind in self.edge_types])

    def node_attribute(self, name: str) -> NDArray[Any] | None:
        kinds = [kind for kind in self.node_types if kind.count > 0]
        return _attribute_of(kinds, name) if any(name in kind.attributes for kind in kinds) else None

    def edge_attribute(self, name: str) -> NDArray[Any]:
        return _attribute_of([kind for kind in self.edge_types if len(kind.sources) > 0], name)

    def _vertices_of(self, nodes: NDArray[Any], node_type: str, kind: EdgeType) -> NDArray[Any]:
        # The library checks only the whole range, and would take a stray node for one of the next type.
        if len(self.node_types) == 1 and node_type in self.ranges:
            return nodes
        vertices = self.ranges.get(node_type, range(0))
        strays = nodes[(nodes < 0) | (nodes >= len(vertices))]
        if len(strays) > 0:
            raise ValueError(f"an edge of the type {kind.name} ends at node {strays[0]}, "
                             f"but there are {len(vertices)} nodes of the type {node_type!r}")
        return nodes + np.array([vertices.start], np.int64)


def any_graph_of(given: Any, weight_attribute: str | None) -> Graph:
    """Takes what graph_of takes, too."""
    if hasattr(given, "edge_stores"):
        given = typed_graph_of_pyg(given)
    elif hasattr(given, "canonical_etypes"):
        given = typed_graph_of_dgl(given)

    if isinstance(given, TypedGraph):
        return _of_typed(given, weight_attribute)
    if hasattr(given, "get_edgelist"):
        return _of_igraph(given, weight_attribute)
    if hasattr(given, "sparse_size") and hasattr(given, "as_tensor"):
        return _of_edge_index(given)
    if is_sparse_tensor(given):
        return _of_sparse_tensor(given, takes_values=weight_attribute is not None)
    return graph_of(given, weight_attribute)


def is_sparse_tensor(given: Any) -> bool:
    return str(getattr(given, "layout", "")).startswith("torch.sparse")


def is_hetero_data(data: Any) -> bool:
    """The class is asked, since a plain Data may have an attribute of any name."""
    return hasattr(type(data), "node_types")


def typed_graph_of_pyg(data: Any) -> TypedGraph:
    is_typed = is_hetero_data(data)
    node_names = data.node_types if is_typed else ["node"]
    edge_names = data.edge_types if is_typed else [("node", "to", "node")]
    edge_types = []
    for name, store in zip(edge_names, data.edge_stores):
        place = f"the edge type {name}" if is_typed else "the graph"
        if getattr(store, "edge_index", None) is None:
            raise ValueError(f"{place} has no edge_index")
        edges = as_numbers(store.edge_index, f"the edge_index of {place}")
        if edges.ndim != 2 or len(edges) != 2:
            raise ValueError(f"the edge_index of {place} must be 2 x m, but the shape is {edges.shape}")
        edge_types.append(EdgeType(name, edges[0], edges[1], store))
    node_types = []
    for name, store in zip(node_names, data.node_stores):
        count = store.num_nodes
        if count is None:
            raise ValueError(f"the node type {name!r} does not say how many nodes it has; set its num_nodes")
        node_types.append(NodeType(name, int(count), store))
    return TypedGraph(node_types, edge_types)


def typed_graph_of_dgl(graph: Any) -> TypedGraph:
    if graph.is_block:
        raise ValueError("a DGL block numbers its sources and its targets apart; give dgl.block_to_graph(block)")
    if not any("coo" in names for names in graph.formats().values()):
        # Only this format lists the edges by their ids.
        graph = graph.formats("coo")
    node_types = [NodeType(name, graph.num_nodes(name), graph.nodes[name].data) for name in graph.ntypes]
    edge_types = []
    for name in graph.canonical_etypes:
        sources, targets = (as_numbers(end, f"the edge type {name}") for end in graph.edges(etype=name, order="eid"))
        edge_types.append(EdgeType(name, sources, targets, graph.edges[name].data))
    return TypedGraph(node_types, edge_types)


def _of_typed(graph: TypedGraph, weight_attribute: str | None) -> Graph:
    if graph.count == 0:
        raise ValueError("the graph has no nodes")
    found = Graph(None, _library.PAIRS, 0, graph.sources, graph.targets)
    found.own_count, found.node_attribute = graph.count, graph.node_attribute
    if weight_attribute is not None:
        found.values = graph.edge_attribute(weight_attribute)
    return found


def _attribute_of(kinds: list[NodeType] | list[EdgeType], name: str) -> NDArray[Any]:
    pieces = []
    for kind in kinds:
        is_of_nodes = isinstance(kind, NodeType)
        owners = ("the nodes" if is_of_nodes else "the edges") + (f" of the type {kind.name!r}" * (len(kinds) > 1))
        if name not in kind.attributes:
            raise ValueError(f"{owners} have no attribute {name!r}")
        piece = as_numbers(kind.attributes[name], f"the attribute {name!r} of {owners}")
        count = kind.count if isinstance(kind, NodeType) else len(kind.sources)
        if piece.shape[1:] == (1,):
            piece = piece[:, 0]
        if piece.shape[:1] != (count,) or (piece.ndim > 1 and not is_of_nodes):
            raise ValueError(f"the attribute {name!r} of {owners} has the shape {piece.shape}, but they are {count}")
        pieces.append(piece)
    return _joined(pieces)


def _joined(pieces: list[NDArray[Any]]) -> NDArray[Any]:
    """A single piece is not copied."""
    return pieces[0] if len(pieces) == 1 else np.concatenate(pieces or [np.empty(0, np.int64)])


def _of_igraph(graph: Any, weight_attribute: str | None) -> Graph:
    if graph.vcount() == 0:
        raise ValueError("the graph has no nodes")
    ends = np.fromiter(itertools.chain.from_iterable(graph.get_edgelist()), np.int64)
    found = Graph(None, _library.PAIRS, 0, ends[0::2], ends[1::2], own_count=graph.vcount())
    found.node_attribute = functools.partial(_igraph_attribute, graph.vs, "nodes")
    if graph.has_multiple():
        # As the entries of a matrix, parallel edges add up.
        found.order, found.adds_repeats = graph.vcount(), True
    if weight_attribute is not None:
        found.values = _igraph_attribute(graph.es, "edges", weight_attribute)
        if found.values is None:
            raise ValueError(f"the edges have no attribute {weight_attribute!r}")
    return found


def _igraph_attribute(sequence: Any, owners: str, name: str) -> NDArray[Any] | None:
    return attribute_numbers(sequence[name], owners, name) if name in sequence.attributes() else None


def _of_edge_index(index: Any) -> Graph:
    edges = as_numbers(index.as_tensor(), "the graph")
    found = Graph(None, _library.PAIRS, 0, edges[0], edges[1])
    sizes = [size for size in index.sparse_size() if size is not None]
    if len(set(sizes)) > 1:
        warn(f"the EdgeIndex is {sizes[0]} x {sizes[1]}, and row i and column i are taken for one vertex; "
             "give a bipartite graph as HeteroData")
    if len(sizes) == 1:
        # The other axis may reach further.
        sizes.append(int(edges.max(initial=0)) + 1)
    found.default_count = max(sizes, default=None)
    return found


def _of_sparse_tensor(tensor: Any, takes_values: bool) -> Graph:
    shape = tuple(tensor.shape)
    if len(shape) != 2 or shape[0] != shape[1] or shape[0] == 0 or tensor.dense_dim() > 0:
        raise ValueError(f"only a square matrix with rows and two sparse axes is a graph, but the shape is {shape}")
    tensor = tensor.detach()
    if str(tensor.layout) == "torch.sparse_csr":
        layout, ends = _library.ROWS, (tensor.crow_indices(), tensor.col_indices())
    elif str(tensor.layout) == "torch.sparse_csc":
        layout, ends = _library.COLUMNS, (tensor.ccol_indices(), tensor.row_indices())
    else:
        # Repeated entries add up before their signs are dropped. Otherwise they stay in the order of edge_weights,
        # and torch documents _indices as the way to read them so.
        tensor = tensor.to_sparse_coo().coalesce() if takes_values else tensor.to_sparse_coo()
        layout, ends = _library.PAIRS, tensor._indices()
    found = Graph(None, layout, shape[0], as_numbers(ends[0], "the graph"), as_numbers(ends[1], "the graph"))
    if takes_values:
        found.values = as_numbers(tensor.values(), "the values of the graph")
    return found
