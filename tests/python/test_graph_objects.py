"""Graphs with their own number of nodes and their own attributes. tests/hosts has those that need torch."""
import networkx as nx
import numpy as np
import pytest
import scipy.sparse

import terapart

pytestmark = pytest.mark.filterwarnings("error")

RING = np.array([np.arange(1000), (np.arange(1000) + 1) % 1000])


@pytest.fixture
def igraph():
    return pytest.importorskip("igraph")


@pytest.mark.parametrize("form", ["array", "floats", "coo", "csr", "csc"])
def test_ids_with_gaps_are_a_warning(form):
    graph = RING * (10.0 if form == "floats" else 10)
    if form in ("coo", "csr", "csc"):
        graph = scipy.sparse.coo_matrix((np.ones(1000), graph)).asformat(form)
    with pytest.warns(terapart.InputWarning, match="8991 of the 9991 vertices.*partition_table") as caught:
        assert len(terapart.partition(graph, 2).blocks) == 9991
    assert caught[0].filename == __file__
    assert len(terapart.partition(graph, 2, num_vertices=9991).blocks) == 9991


def test_the_warning_starts_above_a_half():
    assert len(terapart.partition(np.array([[0, 3]]), 2).blocks) == 4
    with pytest.warns(terapart.InputWarning, match="3 of the 5"):
        terapart.partition(np.array([[0, 4]]), 2)
    assert len(terapart.partition(nx.empty_graph(5), 2).blocks) == 5


def test_the_warning_counts_the_last_of_many_edges():
    edges = np.concatenate([np.tile(RING, 200), [[2500], [2501]]], axis=1)
    with pytest.warns(terapart.InputWarning, match="1500 of the 2502"):
        terapart.partition(edges, 2)


def test_an_array_as_the_number_of_vertices():
    for count in (np.array(1004), np.array([1004]), np.int32(1004)):
        assert len(terapart.partition(RING, 2, num_vertices=count).blocks) == 1004
    with pytest.raises(ValueError, match="one number"):
        terapart.partition(RING, 2, num_vertices=np.array([1004, 1005]))


def test_a_node_attribute_of_networkx_as_weights():
    path = nx.path_graph("abcd")
    nx.set_node_attributes(path, dict(a=1, b=1, c=1, d=3), "cost")
    nx.set_node_attributes(path, dict(a=(1, 1), b=(1, 1), c=(1, 0), d=(1, 0)), "both")
    nx.set_node_attributes(path, dict(a=1), "rare")
    assert terapart.partition(path, 2, vertex_weights="cost").blocks.tolist() in ([0, 0, 0, 1], [1, 1, 1, 0])
    assert terapart.partition(path, 2, vertex_weights="both").blocks.tolist() in ([0, 1, 1, 0], [1, 0, 0, 1])
    with pytest.raises(ValueError, match="3 of the nodes have no attribute 'rare'"):
        terapart.partition(path, 2, vertex_weights="rare")
    with pytest.raises(ValueError, match="no such file and no such node attribute"):
        terapart.partition(path, 2, vertex_weights="price")


def test_a_file_comes_before_an_attribute(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "cost").write_text("3\n1\n1\n1\n")
    path = nx.path_graph(4)
    nx.set_node_attributes(path, 1, "cost")
    with pytest.warns(terapart.InputWarning, match="a file and a node attribute"):
        assert terapart.partition(path, 2, vertex_weights="cost").blocks.tolist() in ([0, 1, 1, 1], [1, 0, 0, 0])


def test_igraph_counts_the_same_cut(igraph):
    graph = igraph.Graph.Lattice([12, 10], circular=False)
    graph.add_edges([(5, 5), (0, 1), *graph.get_edgelist()[::2]])
    graph.add_vertices(4)
    graph.es["length"] = [1 + edge % 3 for edge in range(graph.ecount())]
    for weights in (None, "length"):
        result = terapart.partition(graph, 4, edge_weights=weights)
        crossing = igraph.VertexClustering(graph, result.blocks.tolist()).crossing()
        assert len(result.blocks) == 124
        assert result.cut == np.dot(crossing, graph.es[weights] if weights else [1] * graph.ecount())


def test_a_directed_igraph_with_attributes(igraph):
    graph = igraph.Graph([(0, 1), (1, 0), (2, 1), (2, 3)], directed=True, vertex_attrs={"cost": [3, 1, 1, 1]})
    result = terapart.partition(graph, 2, vertex_weights="cost")
    assert result.cut == 1 and result.blocks.tolist() in ([0, 1, 1, 1], [1, 0, 0, 0])
    assert sorted(terapart.order(graph).perm) == [0, 1, 2, 3]
    with pytest.raises(ValueError, match="no attribute 'length'"):
        terapart.partition(graph, 2, edge_weights="length")
    with pytest.raises(ValueError, match="has 4 nodes"):
        terapart.partition(graph, 2, num_vertices=5)
    with pytest.raises(ValueError, match="no nodes"):
        terapart.partition(igraph.Graph(), 2)
