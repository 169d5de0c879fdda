import networkx as nx
import numpy as np
import pytest
import scipy.sparse
import scipy.sparse.linalg

import terapart
from terapart import pymetis

GRID = nx.convert_node_labels_to_integers(nx.grid_2d_graph(35, 30))
ADJACENCY = scipy.sparse.csr_matrix(nx.to_scipy_sparse_array(GRID))
MATRIX = 4.01 * scipy.sparse.identity(len(GRID), format="csr") - ADJACENCY


def factor_of(perm):
    """The entries and operations, as SuperLU finds them."""
    ordered = MATRIX[perm][:, perm].tocsc()
    factor = scipy.sparse.linalg.splu(ordered, "NATURAL", diag_pivot_thresh=0, options={"SymmetricMode": True}).L
    factor.eliminate_zeros()
    columns = np.diff(factor.indptr).astype(int)
    return columns.sum(), (columns ** 2).sum()


def test_the_counts_are_those_of_the_factor():
    found = terapart.order(MATRIX)
    assert np.array_equal(found.perm[found.iperm], np.arange(len(GRID)))
    assert (found.factor_entries, found.operations) == factor_of(found.perm)
    assert found.operations < factor_of(np.arange(len(GRID)))[1] / 2


def test_the_tree_is_that_of_the_file(tmp_path):
    found = terapart.order(MATRIX, tree=tmp_path / "tree", output=tmp_path / "iperm.npy")
    assert np.array_equal(found.tree, np.loadtxt(tmp_path / "tree", ndmin=2))
    assert np.array_equal(found.iperm, np.load(tmp_path / "iperm.npy"))
    assert found.tree[:, 1].sum() == len(GRID) and found.tree[-1, 2] == -1


def test_every_form_of_the_graph_gives_one_order():
    perm = terapart.order(MATRIX, seed=2).perm
    for graph in (MATRIX.tocsc(), scipy.sparse.triu(MATRIX), GRID, np.array(GRID.edges)):
        assert np.array_equal(terapart.order(graph, seed=2, threads=3).perm, perm)


def test_rows_are_known_by_their_ids(tmp_path):
    star = nx.Graph((leaf, "hub") for leaf in ("ann", "bob", "cy", "dee"))
    nx.write_edgelist(star, tmp_path / "star", data=False)
    for graph in (star, tmp_path / "star"):
        found = terapart.order(graph)
        assert "hub" in [found.ids[row] for row in found.perm[-2:]]
    assert [path.name for path in tmp_path.iterdir()] == ["star"]


def test_weights_and_matrices_without_edges():
    assert terapart.order(nx.complete_graph(3), vertex_weights=[1, 2, 4]).factor_entries == 7 * 8 // 2
    assert terapart.order(scipy.sparse.identity(1)).perm.tolist() == [0]
    assert terapart.order(scipy.sparse.csr_matrix((9, 9))).factor_entries == 9


@pytest.mark.parametrize("graph, options, cause", [
    (scipy.sparse.csr_matrix((2, 3)), {}, "only a square matrix"),
    (MATRIX, {"preset": "slow"}, "preset"),
    (MATRIX, {"names": True}, "that is for files"),
    (MATRIX, {"vertex_weights": [1, 2]}, "vertex_weights"),
    (MATRIX, {"vertex_weights": np.ones((len(GRID), 2), int)}, "takes only one"),
])
def test_bad_input(graph, options, cause):
    with pytest.raises(ValueError, match=cause):
        terapart.order(graph, **options)


def test_in_place_of_pymetis():
    perm, iperm = pymetis.nested_dissection([list(GRID[vertex]) for vertex in GRID])
    assert [perm[position] for position in iperm] == list(GRID)
    assert factor_of(perm)[1] == terapart.order(MATRIX).operations
    assert pymetis.nested_dissection(xadj=ADJACENCY.indptr, adjncy=ADJACENCY.indices) == (perm, iperm)
    assert sorted(pymetis.nested_dissection([[1], [0], []], vweights=[1, 2, 3])[0]) == [0, 1, 2]
    assert pymetis.nested_dissection([]) == ([], [])


def test_a_small_dense_matrix_is_not_taken_for_edges():
    with pytest.raises(ValueError, match="dense matrix or two edges"):
        terapart.order(np.array([[4, 1], [1, 4]]))
