"""The weights that share out the nodes and the training nodes of a graph network."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._graph_objects import NodeType, TypedGraph
from ._graphs import as_numbers

_USUAL_NAME = "train_mask"


def training_weights(graph: TypedGraph, train_mask: Any, own_weights: Any) -> NDArray[Any]:
    """A row for each vertex: 1 or else its own weights, and a column for each node type that has training nodes."""
    columns = [np.ones(graph.count, np.int8) if own_weights is None else _own_columns(graph, own_weights)]
    masks = _masks_by_type(graph, train_mask)
    for kind in graph.node_types:
        if kind.name not in masks:
            continue
        vertices = graph.ranges[kind.name]
        column = np.zeros(graph.count, np.int8)
        column[vertices.start:vertices.stop] = _checked(masks[kind.name], kind, len(graph.node_types) > 1)
        if column.any():
            columns.append(column)
    return np.column_stack(columns)


def _own_columns(graph: TypedGraph, given: Any) -> NDArray[Any]:
    weights = graph.node_attribute(given) if isinstance(given, str) else as_numbers(given, "vertex_weights")
    if weights is None:
        raise ValueError(f"vertex_weights is {given!r}, but there is no such node attribute")
    if weights.ndim not in (1, 2) or len(weights) != graph.count:
        raise ValueError(f"vertex_weights has the shape {weights.shape}, but there are {graph.count} nodes")
    return weights


def _masks_by_type(graph: TypedGraph, given: Any) -> Mapping[str, Any]:
    if given is False:
        return {}
    if given is None or isinstance(given, str):
        name = _USUAL_NAME if given is None else given
        masks = {kind.name: kind.attributes[name] for kind in graph.node_types if name in kind.attributes}
        if not masks and given is not None:
            raise ValueError(f"train_mask is {given!r}, but there is no such node attribute")
        return masks
    if isinstance(given, Mapping):
        for name in given:
            if name not in graph.ranges:
                raise ValueError(f"train_mask names the node type {name!r}, but the graph has {list(graph.ranges)}")
        return given
    if len(graph.node_types) > 1:
        raise ValueError("the graph has several node types, so train_mask must be a dict by node type, or a name")
    return {graph.node_types[0].name: given}


def _checked(given: Any, kind: NodeType, names_type: bool) -> NDArray[Any]:
    name = f"train_mask of the node type {kind.name!r}" if names_type else "train_mask"
    mask = as_numbers(given, name)
    if mask.shape not in ((kind.count,), (kind.count, 1)):
        remedy = "give one of its columns as train_mask" if mask.ndim == 2 else "it needs a truth value for each"
        raise ValueError(f"{name} has the shape {mask.shape}, but there are {kind.count} nodes; {remedy}")
    if np.any((mask != 0) & (mask != 1)):
        raise ValueError(f"{name} holds other values than 0 and 1; it needs a truth value for each node, not ids")
    return mask.reshape(-1)
