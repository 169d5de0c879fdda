import networkx as nx
import numpy as np
import pytest

import terapart

GRID = nx.grid_2d_graph(20, 20)
EDGES = np.array(nx.convert_node_labels_to_integers(GRID).edges).T


def test_a_result_is_the_start_of_the_next():
    first = terapart.partition(EDGES, 4)
    for given in (first, first.blocks):
        second = terapart.partition(EDGES, 5, from_=given, max_moved=0.25)
        assert second.feasible
        assert 60 <= second.summary["moved"] == np.count_nonzero(first.blocks != second.blocks) <= 100


def test_nodes_may_come_and_go():
    first = terapart.partition(GRID, 4)
    changed = nx.Graph(list(GRID.edges)[::-1])
    changed.remove_nodes_from([(0, 0), (7, 7)])
    changed.add_edge("new", (3, 3))
    before = dict(zip(first.ids, first.blocks))
    for given in (first, before):
        second = terapart.partition(changed, 4, from_=given, move_cost=5)
        assert sum(before.get(node, block) != block for node, block in zip(second.ids, second.blocks)) <= 1
        assert second.summary["newVertices"] == 1
    with pytest.raises(ValueError, match="only 0 of"):
        terapart.partition(changed, 4, from_={"other": 1})


def test_a_file_cannot_name_networkx_nodes(tmp_path):
    path = tmp_path / "old"
    path.write_text("0 0\n1 0\n2 1\n3 1\n")
    shuffled = nx.path_graph([2, 0, 3, 1])
    with pytest.raises(ValueError, match="a dict by node"):
        terapart.partition(shuffled, 2, from_=path)
    with pytest.warns(terapart.InputWarning, match="by their positions"):
        terapart.partition(shuffled, 2, fixed=path)
    assert list(terapart.partition(nx.path_graph(4), 2, from_=path).blocks) == [0, 0, 1, 1]


def test_blocks_without_their_ids_are_refused(tmp_path):
    path = tmp_path / "edges.txt"
    path.write_text("a b\nb c\nc d\n")
    first = terapart.partition(path, 2, output=tmp_path / "old")
    with pytest.raises(ValueError, match="output="):
        terapart.partition(path, 2, from_=first)
    with pytest.raises(ValueError, match="which vertex is which"):
        terapart.partition(path, 2, from_=first.blocks)
    assert terapart.partition(path, 2, from_=tmp_path / "old").summary["moved"] == 0


@pytest.mark.parametrize("machine", [(2, 4), [2, 4], np.array([2, 4]), "2x4"])
def test_a_machine(machine):
    result = terapart.partition(EDGES, machine, distances=(5, 1), target_weights=np.ones(8))
    between_nodes = np.count_nonzero(result.blocks[EDGES[0]] // 4 != result.blocks[EDGES[1]] // 4)
    assert result.summary["levelCuts"] == [between_nodes, result.cut - between_nodes]
    assert result.summary["machineCost"] == result.cut + 4 * between_nodes
    assert between_nodes <= 22


def test_messages_use_the_keywords():
    with pytest.raises(ValueError, match="max_moved needs from_"):
        terapart.partition(EDGES, 2, max_moved=0.1)
