import inspect
import itertools
import logging
import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
import tracemalloc

import networkx as nx
import numpy as np
import pytest
import scipy.sparse

import terapart

GRID = nx.convert_node_labels_to_integers(nx.grid_2d_graph(20, 15))
EDGES = np.array(GRID.edges).T
MATRIX = scipy.sparse.coo_matrix((np.ones(EDGES.shape[1]), EDGES), (300, 300))


class Tensor:
    def __init__(self, array):
        self.array = array

    def __array__(self, dtype=None, copy=None):
        return self.array


class DlpackTensor:
    def __init__(self, array):
        self.array = array

    def __dlpack__(self, **keywords):
        return self.array.__dlpack__(**keywords)

    def __dlpack_device__(self):
        return self.array.__dlpack_device__()


def cut_of(blocks, edges=EDGES):
    return len({frozenset(edge) for edge in edges.T.tolist() if blocks[edge[0]] != blocks[edge[1]]})


def test_every_form_of_one_graph_gives_one_partition(tmp_path):
    messy = np.concatenate([EDGES, EDGES[::-1], EDGES[:, :50], [[7, 9], [7, 9]]], axis=1)
    messy = messy[:, np.random.default_rng(0).permutation(messy.shape[1])]
    np.savetxt(tmp_path / "-list.txt", EDGES.T, fmt="%d")
    forms = [
        EDGES.T, EDGES.astype(np.int32), np.asfortranarray(EDGES, np.uint16), EDGES.astype(">i8"), EDGES[:, ::-1],
        EDGES.tolist(), (EDGES[0], EDGES[1].astype(np.int32)), messy, Tensor(EDGES), DlpackTensor(EDGES), MATRIX,
        MATRIX.tocsr(), MATRIX.tocsc(), MATRIX.tolil(), (MATRIX + MATRIX.T).tocsr(), scipy.sparse.csr_array(MATRIX),
        GRID, nx.MultiDiGraph(GRID), tmp_path / "-list.txt",
    ]
    expected = terapart.partition(EDGES, 6, deterministic=True)
    assert expected.feasible and expected.cut == cut_of(expected.blocks) and np.bincount(expected.blocks).max() <= 51
    for form in forms:
        assert np.array_equal(terapart.partition(form, 6, deterministic=True).blocks, expected.blocks), type(form)


@pytest.mark.parametrize("seed", range(10))
def test_tiny_weighted_graphs_get_the_cut_of_brute_force(seed):
    random = np.random.default_rng(seed)
    edges = np.array([pair for pair in itertools.combinations(range(8), 2) if random.random() < 0.5]).T
    weights = random.integers(1, 9, edges.shape[1])
    halves = [np.isin(range(8), half) for half in itertools.combinations(range(8), 4)]
    result = terapart.partition(edges, 2, epsilon=0, preset="strong", edge_weights=weights, num_vertices=8)
    assert result.cut == weights[result.blocks[edges[0]] != result.blocks[edges[1]]].sum()
    assert result.cut == min(weights[half[edges[0]] != half[edges[1]]].sum() for half in halves)


def test_weights_of_matrices_and_networkx_count_only_on_request():
    path = nx.Graph()
    path.add_weighted_edges_from([("a", "b", 1), ("b", "c", 50), ("c", "d", 1)])
    matrix = nx.to_scipy_sparse_array(path)
    assert [terapart.partition(graph, 2).cut for graph in (path, matrix)] == [1, 1]
    assert [terapart.partition(graph, 2, edge_weights=True).cut for graph in (path, matrix)] == [2, 2]
    assert terapart.partition(matrix / 100, 2, weight_scale=1000).cut == 20
    assert terapart.partition(path, 2, edge_weights="weight").ids == ["a", "b", "c", "d"]


def test_isolated_vertices_stay_and_ids_come_back(tmp_path):
    assert len(terapart.partition(EDGES, 2, num_vertices=400).blocks) == 400
    assert np.bincount(terapart.partition(nx.empty_graph(6), 2).blocks).tolist() == [3, 3]
    lists = {"Zoë,bo\nbo,cy\n": ["Zoë", "bo", "cy"], "5 6\n6 7\n": [5, 6, 7], "9 70\n70 2\n": [2, 9, 70]}
    for text, ids in lists.items():
        (tmp_path / "g.edges").write_text(text, encoding="utf-8")
        assert list(terapart.partition(tmp_path / "g.edges", 2).ids) == ids
    assert os.listdir(tmp_path) == ["g.edges"]


def test_arrays_among_the_options():
    mask = np.arange(300) < 30
    weighted = terapart.partition(EDGES, 3, vertex_weights=np.stack([np.ones(300, int), mask], axis=1))
    assert np.bincount(weighted.blocks[mask]).tolist() == [10, 10, 10]
    assert terapart.partition(EDGES, 3, fixed=[2, 1] + [-1] * 298).blocks[:2].tolist() == [2, 1]
    assert np.bincount(terapart.partition(EDGES, 2, epsilon=0, target_weights=[1, 2]).blocks).tolist() == [100, 200]
    stripes = np.arange(300) % 3
    assert terapart.partition(EDGES, 3, refine=stripes).cut < cut_of(stripes) / 4


def test_arrays_need_no_file(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    weights = np.asfortranarray(np.stack([np.ones(300), np.arange(300) % 2], axis=1))
    result = terapart.partition(EDGES, 2, vertex_weights=weights, fixed=np.r_[1, np.full(299, -1)].astype(np.int8),
                                refine=(np.arange(600) // 300)[::2], target_weights=[[1, 1], [2, 2]], epsilon=0.02)
    assert result.blocks[0] == 1 and (np.bincount(result.blocks[1::2]) <= [51, 102]).all()


def test_a_result_with_names_can_be_refined(tmp_path):
    friends = tmp_path / "friends.csv"
    friends.write_text("ann,bob\nbob,cy\ncy,ann\ncy,di\ndi,ed\ned,flo\nflo,di\n")
    first = terapart.partition(friends, 2)
    for blocks in (first.blocks, 1 - first.blocks):
        assert np.array_equal(terapart.partition(friends, 2, refine=blocks).blocks, blocks)
    with pytest.raises(ValueError, match="which vertex is which"):
        terapart.partition(friends, 2, vertex_weights=np.ones(6))


def test_a_switch_is_never_taken_for_k():
    assert terapart.partition(EDGES, 4, contiguous=1).summary["pieces"] == 4
    assert "pieces" not in terapart.partition(EDGES, 4, contiguous=0).summary
    with pytest.raises(ValueError, match="quiet is 2, but it must be True or False"):
        terapart.partition(EDGES, 2, quiet=2)


def test_every_option_of_the_command_is_a_keyword():
    page = subprocess.run(["terapart", "help"], capture_output=True, text=True, check=True).stdout
    flags = re.findall(r"(?m)^  (?:-\w, )?--([a-z-]+)", page)
    assert len(flags) > 35
    keywords = {"from_" if flag == "from" else flag.replace("-", "_") for flag in flags} - {"blocks"}
    assert keywords - set(inspect.signature(terapart.partition).parameters) == {"vertices", "distributed", "json"}
    for keyword in keywords:
        with pytest.raises(ValueError) as refusal:
            terapart.partition(EDGES, 301, **{keyword: True})
        assert "no option" not in str(refusal.value)


def test_the_other_modes(tmp_path, caplog):
    with caplog.at_level(logging.DEBUG, "terapart"):
        result = terapart.partition(None, 4, generate="grid2d,n=400", output=tmp_path / "p", verbose=True)
    assert np.loadtxt(tmp_path / "p").tolist() == result.blocks.tolist() and "refinement" in caplog.text
    subprocess.run(["terapart", "generate", "grid2d,n=400", tmp_path / "g.graph", "-q"], check=True)
    assert len(terapart.partition(tmp_path / "g.graph", 4, batch_size=64).blocks) == 400
    assert terapart.partition(EDGES, 4, algorithm="ldg", preset="default", passes=2, memory_limit="64M").feasible
    terapart.partition(MATRIX, 4, report=tmp_path / "r.html")
    assert "The blocks" in (tmp_path / "r.html").read_text()


@pytest.mark.parametrize("graph, k, options, cause", [
    (EDGES, 301, {}, "300 vertices"),
    (EDGES, 2.5, {}, "^k is '2.5'"),
    (EDGES - 1, 2, {}, "index 0: an edge ends at -1"),
    (EDGES + 0.5, 2, {}, "no whole number"),
    (EDGES, 2, {"num_vertices": 10}, "with num_vertices 10"),
    (np.eye(3), 2, {}, "csr_matrix"),
    (np.array([[0, 1], [2, 3]]), 2, {}, "rows or its columns"),
    ([[0, 1], [2]], 2, {}, "the graph"),
    ({"a": 1}, 2, {}, "must hold numbers"),
    (MATRIX.tocsr()[:5], 2, {}, "square"),
    ("no such file", 2, {}, "no such file"),
    (EDGES, 2, {"contigous": True}, "did you mean contiguous"),
    (EDGES, 2, {"preset": "best"}, "^preset is 'best'"),
    (EDGES, 2, {"vertex_weights": np.ones(7, int)}, "^vertex_weights.*7"),
    (EDGES, 2, {"vertex_weights": np.full(300, 0.5)}, "^vertex_weights"),
    (EDGES, 2, {"fixed": np.full(300, 2)}, "^fixed"),
    (EDGES, 2, {"fixed": np.full(300, -1), "contiguous": True}, "contiguous and fixed cannot"),
    (EDGES, 2, {"edge_weights": np.ones(3)}, "565 edges"),
    (EDGES, 2, {"edge_weights": True}, "have none"),
    (EDGES, 3, {"target_weights": [1, 2]}, "2 entries for 3 blocks"),
    (GRID, 2, {"edge_weights": "length"}, "no attribute 'length'"),
    (EDGES, 2, {"batch_size": 5}, "a graph in arrays"),
])
def test_bad_input_raises_with_its_cause(graph, k, options, cause):
    with pytest.raises(ValueError, match=cause):
        terapart.partition(graph, k, **options)


def test_a_missed_limit_warns_and_too_little_memory_raises():
    with pytest.warns(terapart.LimitWarning, match="weighs 1000"):
        assert not terapart.partition(EDGES, 2, vertex_weights=[1000] + [1] * 299).feasible
    with pytest.raises(MemoryError, match="memory_limit"):
        terapart.partition(EDGES, 2, num_vertices=10**7, memory_limit="40M")


@pytest.mark.parametrize("dtype", [np.int32, np.int64])
def test_edges_are_not_copied(dtype):
    edges = np.random.default_rng(0).integers(0, 1000, (1_000_000, 2), dtype)
    tracemalloc.start()
    terapart.partition(edges, 2, preset="fast")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < edges.nbytes / 8


def test_progress_rises_on_the_callers_thread():
    heard = []
    terapart.partition(None, 64, generate="rgg2d,n=300000",
                       progress=lambda fraction, _: heard.append((fraction, threading.get_ident())))
    assert heard == sorted(heard) and len(heard) > 1 and heard[-1] == (1, threading.get_ident())


def test_a_time_limit_reports_its_best_cut():
    heard = []
    result = terapart.partition(EDGES, 4, time_limit=1, progress=lambda _, phase: heard.append(phase))
    cuts = [int(phase.split()[-1]) for phase in heard if phase.startswith("searching, best cut")]
    assert cuts and min(cuts) >= result.cut and result.feasible


def test_ctrl_c_ends_the_run_and_the_next_call_works():
    program = """if True:
        import threading, terapart
        try:
            terapart.partition(None, 4000, generate="rmat,n=2^20", preset="strong",
                               progress=lambda *_: print("running", flush=True))
        except KeyboardInterrupt:
            for thread in threading.enumerate()[1:]:
                thread.join()
            print("interrupted", terapart.partition([[0, 1, 2], [1, 2, 3]], 2).cut)
        """
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE, text=True,
                          preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as child:
        assert child.stdout.readline() == "running\n"
        child.send_signal(signal.SIGINT)
        assert child.stdout.read().endswith("interrupted 1\n")


def test_repeated_entries_and_parallel_edges_add_up(tmp_path):
    matrix = scipy.sparse.coo_matrix(([2] * 10 + [7], ([0] * 10 + [1], [1] * 10 + [0])), shape=(2, 2))
    scipy.sparse.save_npz(tmp_path / "matrix.npz", matrix)
    for graph in (matrix, tmp_path / "matrix.npz"):
        assert terapart.partition(graph, 2, edge_weights=True).cut == 20
    assert terapart.partition(matrix, 2, edge_weights=matrix.data).cut == 20
    assert matrix.nnz == 11

    parallel = nx.MultiGraph([(0, 1, {"weight": 2}), (1, 0, {"weight": 3})])
    assert terapart.partition(parallel, 2).cut == nx.cut_size(parallel, [0])
    assert terapart.partition(parallel, 2, edge_weights=True).cut == nx.cut_size(parallel, [0], weight="weight")


def test_a_guess_is_a_warning(tmp_path):
    (tmp_path / "ratings.csv").write_text("user_id,item_id\n1,2\n2,2\n2,1\n")
    with pytest.warns(terapart.InputWarning, match="bipartite"):
        terapart.partition(tmp_path / "ratings.csv", 2)
    assert len(terapart.partition(tmp_path / "ratings.csv", 2, bipartite=True).blocks) == 4
