import networkx as nx
import numpy as np
import pytest

from terapart import pymetis

GRID = nx.convert_node_labels_to_integers(nx.grid_2d_graph(20, 12))
LISTS = [list(GRID[vertex]) for vertex in GRID]
MATRIX = nx.to_scipy_sparse_array(GRID, format="csr")


def test_every_form_of_the_graph_gives_the_true_cut():
    cut, parts = pymetis.part_graph(4, adjacency=LISTS)
    assert cut == sum(parts[one] != parts[other] for one, other in GRID.edges)
    assert np.bincount(parts).tolist() == [60] * 4
    assert pymetis.part_graph(4, dict(enumerate(map(np.array, LISTS)))) == (cut, parts)
    assert pymetis.part_graph(4, xadj=MATRIX.indptr.tolist(), adjncy=MATRIX.indices).vertex_part == parts
    assert pymetis.part_graph(4, pymetis.CSRAdjacency(MATRIX.indptr, MATRIX.indices)).edge_cuts == cut


def test_weights_shares_and_options():
    path = [[1], [0, 2], [1, 3], [2]]
    assert pymetis.part_graph(2, path, eweights=[1, 1, 9, 9, 1, 1]).edge_cuts == 2
    assert pymetis.part_graph(2, path, vweights=[3, 1, 1, 1]).vertex_part in ([0, 1, 1, 1], [1, 0, 0, 0])
    assert np.bincount(pymetis.part_graph(2, LISTS, tpwgts=[0.25, 0.75]).vertex_part).tolist() == [60, 180]
    parts = np.array(pymetis.part_graph(9, LISTS, contiguous=True, options=pymetis.Options(seed=3)).vertex_part)
    assert all(nx.is_connected(GRID.subgraph(np.flatnonzero(parts == part))) for part in range(9))


def test_the_ends_of_the_range():
    assert pymetis.part_graph(1, LISTS) == (0, [0] * 240)
    assert sorted(pymetis.part_graph(5, [[1], [0], []]).vertex_part) == [0, 1, 2]
    with pytest.raises(ValueError, match="either adjacency"):
        pymetis.part_graph(2)
    with pytest.raises(ValueError, match="index 7 lies outside"):
        pymetis.part_graph(2, [[7], [0]])


def test_a_neighbor_that_is_listed_twice_counts_twice():
    assert pymetis.part_graph(2, [[1, 1, 1], [0, 0, 0]]).edge_cuts == 3
    assert pymetis.part_graph(2, xadj=[0, 2, 4], adjncy=[1, 1, 0, 0], eweights=[2, 3, 2, 3]).edge_cuts == 5
