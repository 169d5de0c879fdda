import itertools
import re
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from terapart import pymetis

GRID = nx.convert_node_labels_to_integers(nx.grid_2d_graph(20, 12))
LISTS = [list(GRID[vertex]) for vertex in GRID]
MATRIX = nx.to_scipy_sparse_array(GRID, format="csr")
QUADS = [[corner, corner + 1, corner + 14, corner + 13] for corner in range(20 * 13) if corner % 13 < 12]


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


def volume_of(parts, lists, sizes):
    return sum(size * len({parts[other] for other in row} - {part}) for part, row, size in zip(parts, lists, sizes))


def most_neighbors(graph, parts):
    pairs = {frozenset((parts[one], parts[other])) for one, other in graph.edges if parts[one] != parts[other]}
    return np.bincount([part for pair in pairs for part in pair]).max()


def test_an_empty_list_is_absent():
    assert pymetis.part_graph(4, LISTS, vweights=[], eweights=[], tpwgts=[], vsize=[]) == pymetis.part_graph(4, LISTS)
    assert pymetis.nested_dissection(LISTS, vweights=[]) == pymetis.nested_dissection(LISTS)
    assert pymetis.part_mesh(4, QUADS, tpwgts=[]) == pymetis.part_mesh(4, QUADS)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("minconn", [0, 1])
def test_a_graph_without_edges(minconn):
    cut, parts = pymetis.part_graph(2, xadj=[0] * 5, adjncy=[], eweights=[], options=pymetis.Options(minconn=minconn))
    assert (cut, sorted(parts)) == (0, [0, 0, 1, 1])


def test_minconn_lowers_the_number_of_neighbors():
    cube = nx.convert_node_labels_to_integers(nx.grid_graph([14] * 3))
    lists = nx.to_dict_of_lists(cube)
    without, (cut, parts) = (pymetis.part_graph(40, lists, options=pymetis.Options(minconn=on)) for on in (0, 1))
    assert cut == sum(parts[one] != parts[other] for one, other in cube.edges)
    assert most_neighbors(cube, parts) < most_neighbors(cube, without.vertex_part)


def test_minconn_reads_an_untidy_graph_as_without_it():
    # With a loop, repeats, an edge that has two weights, and one that is listed at one end
    lists, weights = [[0, 1, 1, 1], [0, 2], [], []], [9, 2, 2, 1, 4, 7]
    for minconn in (0, 1):
        assert pymetis.part_graph(4, lists, eweights=weights, options=pymetis.Options(minconn=minconn))[0] == 12


def test_vsize_gives_the_least_volume():
    ring = [[(vertex - 1) % 8, (vertex + 1) % 8] for vertex in range(8)]
    halves = [parts for parts in itertools.product((0, 1), repeat=8) if sum(parts) == 4]
    for turn in range(4):
        sizes = np.roll([1, 2, 50, 50, 3, 4, 50, 50], turn)
        volume, parts = pymetis.part_graph(2, ring, vsize=sizes, options=pymetis.Options(objtype=pymetis.ObjType.VOL))
        assert volume == volume_of(parts, ring, sizes) == min(volume_of(each, ring, sizes) for each in halves)


@pytest.mark.parametrize("declared", ["", "5.2,idx64,real64", "5.1.1 idx32", "idx64"])
def test_what_is_declared_for_a_solver_changes_nothing(monkeypatch, declared):
    def parts():
        options = pymetis.Options(minconn=1, seed=7, ufactor=100)
        return pymetis.part_graph(3, LISTS, vweights=[1, 2] * 240, tpwgts=[1, 1, 2], options=options).vertex_part

    expected = parts()
    monkeypatch.setenv("TERAPART_METIS", declared)
    assert parts() == expected
    assert np.allclose(np.bincount(expected), [60, 60, 120], rtol=0.1)


def test_a_mesh_by_its_nodes_and_by_its_elements():
    cut, of_elements, of_nodes = pymetis.part_mesh(4, QUADS)
    pairs = {frozenset(pair) for quad in QUADS for pair in itertools.combinations(quad, 2)}
    assert cut == sum(of_nodes[one] != of_nodes[other] for one, other in pairs)
    assert len(of_elements) == 240 and np.bincount(of_nodes).max() <= 1.03 * 69
    assert pymetis.part_mesh(4, np.array(QUADS), gtype=pymetis.GType.NODAL) == (cut, of_elements, of_nodes)

    found = pymetis.part_mesh(2, QUADS, pymetis.Options(ufactor=1), [0.25, 0.75], pymetis.GType.DUAL, ncommon=2)
    assert found.edge_cuts == sum(found.element_part[one] != found.element_part[other] for one, other in GRID.edges)
    assert np.bincount(found.element_part).tolist() == [60, 180]


def test_a_mixed_mesh_with_an_unused_node():
    found = pymetis.part_mesh(2, [[0, 1, 2], [1, 2, 4, 5]], gtype=pymetis.GType.DUAL)
    assert (found.edge_cuts, sorted(found.element_part), found.vertex_part[3]) == (1, [0, 1], -2)
    assert pymetis.part_mesh(1, [[0, 1, 2]]) == (0, [0], [0, 0, 0])
    assert pymetis.part_mesh(2, []) == (0, [], [])


@pytest.mark.parametrize("mesh, keywords, cause", [
    ([[0, 1, -2]], {}, "connectivity has -2 at index 2"),
    ([[0, 1, 2.5]], {}, "whole numbers"),
    ([[0, 1, 2], []], {}, "element 1"),
    ([0, 1, 2], {}, "for each element"),
    (QUADS, {"gtype": 5}, "gtype"),
    (QUADS, {"tpwgts": [1, 2, 3]}, "2 parts"),
    (QUADS, {"options": pymetis.Options(numbering=1)}, "numbering"),
])
def test_a_bad_mesh_raises_with_its_cause(mesh, keywords, cause):
    with pytest.raises(ValueError, match=cause):
        pymetis.part_mesh(2, mesh, **keywords)


@pytest.mark.parametrize("lists, keywords, cause", [
    ([[7], [0]], {}, "7 lies outside"),
    ([[1], [0]], {"vsize": [1]}, "vsize has 1 entries"),
    ([[1], [0]], {"vsize": [1, 2 ** 40]}, "idx64"),
    ([[1], [0]], {"vsize": [2 ** 30, 2 ** 30 + 5]}, "the objective"),
])
def test_bad_input_with_minconn_raises_with_its_cause(lists, keywords, cause):
    with pytest.raises(ValueError, match=cause):
        pymetis.part_graph(2, lists, options=pymetis.Options(minconn=1, objtype=1), **keywords)


def test_the_enums_are_those_of_the_header():
    header = (Path(__file__).parents[2] / "src/TeraPart.Native/Metis/metis.h").read_text()
    for prefix, kind in [("OPTION", pymetis.OptionKey), ("OBJTYPE", pymetis.ObjType), ("PTYPE", pymetis.PType)]:
        values = {name: int(value) for name, value in re.findall(rf"METIS_{prefix}_(\w+) = (\d+)", header)}
        assert dict(kind.__members__) == values


def test_a_neighbour_that_is_listed_twice_at_one_end_is_no_mirror_image():
    assert pymetis.part_graph(2, xadj=[0, 2, 2], adjncy=[1, 1], eweights=[2, 3])[0] == 5
