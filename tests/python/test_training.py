"""What terapart.pyg and terapart.dgl do without torch. tests/hosts has the rest."""
import networkx as nx
import numpy as np
import pytest

import terapart
from terapart._graph_objects import EdgeType, NodeType, TypedGraph
from terapart._renumbering import Renumbering
from terapart._training import training_weights


def shop(last_item=1):
    """Three users, no robots and two items"""
    users = NodeType("user", 3, {"train_mask": np.array([True, False, True]), "cost": np.array([1, 1, 1])})
    items = NodeType("item", 2, {"cost": np.array([[2], [1]])})
    buys = EdgeType(("user", "buys", "item"), np.array([0, 1, 2]), np.array([0, last_item, 1]), {"n": [5, 6, 7]})
    nothing = EdgeType(("robot", "buys", "item"), np.empty(0, int), np.empty(0, int), {})
    return TypedGraph([users, NodeType("robot", 0, {}), items], [buys, nothing])


def test_each_type_follows_the_one_before():
    result = terapart.partition(shop(), 2, vertex_weights="cost")
    assert result.blocks.tolist() in ([0, 1, 1, 0, 1], [1, 0, 0, 1, 0])
    assert terapart.partition(shop(), 5, edge_weights="n").cut == 18


@pytest.mark.parametrize("item", [-1, 2])
def test_a_stray_node_is_not_taken_for_one_of_another_type(item):
    with pytest.raises(ValueError, match=f"node {item}, but there are 2 nodes of the type 'item'"):
        terapart.partition(shop(last_item=item), 2)


@pytest.mark.parametrize("mask, own, columns", [
    (None, None, [[1, 1, 1, 1, 1], [1, 0, 1, 0, 0]]),
    ("train_mask", "cost", [[1, 1, 1, 2, 1], [1, 0, 1, 0, 0]]),
    (False, [1, 2, 3, 4, 5], [[1, 2, 3, 4, 5]]),
    ({"user": [0, 1, 0], "item": [0, 1]}, None, [[1, 1, 1, 1, 1], [0, 1, 0, 0, 0], [0, 0, 0, 0, 1]]),
    ({"user": [0, 0, 0], "robot": []}, None, [[1, 1, 1, 1, 1]]),
])
def test_each_type_with_training_nodes_gets_a_column(mask, own, columns):
    assert training_weights(shop(), mask, own).T.tolist() == columns


@pytest.mark.parametrize("mask, cause", [
    ("test_mask", "no such node attribute"),
    ([1, 0, 1], "dict by node type"),
    ({"shop": [1]}, "the node type 'shop'"),
    ({"user": [0, 2]}, "there are 3 nodes"),
    ({"user": [0, 1, 2]}, "not ids"),
    ({"user": np.ones((3, 10))}, "one of its columns"),
])
def test_an_unclear_mask_is_refused(mask, cause):
    with pytest.raises(ValueError, match=cause):
        training_weights(shop(), mask, None)


@pytest.mark.parametrize("hops", [1, 2, 3])
def test_a_shard_has_what_reaches_its_block(hops):
    random = np.random.default_rng(0)
    edges = random.integers(0, 55, (90, 2))
    # The last block is empty.
    blocks = random.integers(0, 4, 60)
    backwards = nx.DiGraph(edges[:, ::-1].tolist())
    backwards.add_nodes_from(range(60))
    new = Renumbering(edges[:, 0], edges[:, 1], blocks, 5)
    for block in range(5):
        own = np.flatnonzero(blocks == block).tolist()
        near = {other for vertex in own for other in nx.single_source_shortest_path_length(backwards, vertex, hops - 1)}
        held = [edge for edge, (source, target) in enumerate(edges) if target in near or source in own]
        own_edges = [edge for edge in held if edges[edge, 1] in own]

        shard = new.shard(block, hops)
        vertices, old_edges = new.old_vertices[shard.vertices], new.old_edges[shard.edges]
        assert vertices[:len(own)].tolist() == own and old_edges[:len(own_edges)].tolist() == own_edges
        assert sorted(old_edges) == held and sorted(vertices) == sorted({*own, *edges[held].ravel()})
        assert np.array_equal(np.column_stack([vertices[shard.sources], vertices[shard.targets]]), edges[old_edges])
