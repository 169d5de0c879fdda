"""Calls that worked in 0.2.0: every keyword with every kind of value, every attribute of a result, and pymetis."""

import dataclasses
import json
import logging
import os
import subprocess
from decimal import Decimal
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import scipy.sparse

import terapart
from terapart import pymetis

pytestmark = pytest.mark.filterwarnings("error::terapart.LimitWarning")

FILES = Path(__file__).parent.parent / "files"
COMMAND = Path(os.environ["TERAPART_LIBRARY"]).with_name("terapart")
GRID = FILES / "grid.metis"

# Two triangles, and an edge of weight 2 between them. table.csv has the same graph.
EDGES = np.array([[0, 1, 2, 2, 3, 4, 5], [1, 2, 0, 3, 4, 5, 3]])
WEIGHTS = [5, 7, 9, 2, 6, 8, 4]
MATRIX = scipy.sparse.coo_matrix((WEIGHTS, EDGES), shape=(6, 6))

# All that partition took, less graph and k
KEYWORDS = """
    epsilon preset seed vertex_weights fixed num_vertices edge_weights progress
    min_epsilon balance_edges target_weights contiguous
    algorithm objective deterministic time_limit refine pulp passes order bin_size batch_size go_buffer go_hubs
    output no_output generate report
    format symmetrize weight_scale names columns vertices mesh_graph common
    threads memory_limit temp_dir quiet verbose json distributed
""".split()

TRUE = [True, np.True_]


def whole(number):
    return [number, str(number), np.int32(number), np.uint64(number), np.array(number)]


def real(number):
    return [number, str(number), np.float64(number), np.float32(number), Decimal(str(number))]


def fraction(number):
    return [*real(number), f"{100 * number}%"]


def word(text):
    return [text, text.upper(), text.encode(), np.str_(text)]


def path(place):
    return [place, str(place), os.fsencode(place)]


def array(rows):
    return [rows, tuple(rows), np.array(rows), np.array(rows, np.int8), np.array(rows, float), Tensor(rows)]


class Tensor:
    """As much of a CPU tensor as NumPy looks at."""

    def __init__(self, rows):
        self._numbers = np.array(rows)
        self.shape = self._numbers.shape

    def __array__(self, dtype=None, copy=None):
        return self._numbers

    def __len__(self):
        return len(self._numbers)


class DlpackTensor:
    def __init__(self, numbers):
        self._numbers = numbers

    def __dlpack__(self, **options):
        return self._numbers.__dlpack__(**options)

    def __dlpack_device__(self):
        return self._numbers.__dlpack_device__()


def command(*words):
    return subprocess.run([COMMAND, *map(str, words)], check=True, capture_output=True, text=True).stdout


def parts_the_triangles(result):
    return result.blocks.tolist() in ([0, 0, 0, 1, 1, 1], [1, 1, 1, 0, 0, 0])


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def drawn(tmp_path_factory):
    """Connected, and large enough for options to change the partition."""
    place = tmp_path_factory.mktemp("drawn") / "rhg.graph"
    command("generate", "rhg,n=600,d=20,gamma=2.5", place)
    return place


@pytest.mark.parametrize("graph", [
    EDGES, EDGES.T, EDGES.astype(np.uint8), EDGES.astype(">i4"), EDGES.astype(float), EDGES.tolist(),
    list(zip(*EDGES.tolist())), (EDGES[0], EDGES[1]), Tensor(EDGES), (Tensor(EDGES[0]), Tensor(EDGES[1])),
    DlpackTensor(EDGES), np.hstack([EDGES, EDGES[::-1], [[1], [1]]]),
    MATRIX, MATRIX.tocsr(), MATRIX.tocsc(), MATRIX.tolil(), MATRIX.todok(), scipy.sparse.csr_array(MATRIX),
    nx.Graph(EDGES.T.tolist()), nx.DiGraph(EDGES.T.tolist()), nx.MultiGraph(EDGES.T.tolist()),
    *path(FILES / "friends.csv"),
])
def test_every_form_of_a_graph(graph):
    result = terapart.partition(graph, 2)
    assert result.cut == 1 and parts_the_triangles(result)
    assert os.listdir() == []


@pytest.mark.parametrize("k", whole(3))
def test_the_graph_and_k_by_name(k):
    assert terapart.partition(graph=EDGES, k=k).summary["blocks"] == 3


@pytest.mark.parametrize("keyword, nothing", [
    *[(keyword, None) for keyword in KEYWORDS],
    *[(keyword, False) for keyword in KEYWORDS if keyword != "progress"],
    *[(keyword, np.False_) for keyword in KEYWORDS if keyword not in ("progress", "edge_weights")],
])
def test_none_and_false_leave_an_option_out(keyword, nothing):
    result = terapart.partition(EDGES, 2, **{keyword: nothing})
    assert result.cut == 1 and parts_the_triangles(result)


# The keywords beside it, a keyword, its values, and what the command calls each of those
AS_THE_COMMAND = [
    ({}, "epsilon", fraction(0.25), "-e 0.25"),
    ({}, "epsilon", [0, 0.0], "-e 0"),
    ({}, "epsilon", [1.5, np.float64(1.5), "150%"], "-e 150%"),
    ({"epsilon": 0.5}, "min_epsilon", fraction(0.125), "--min-epsilon 0.125"),
    ({"epsilon": 0.5}, "min_epsilon", [0, 0.0], "--min-epsilon 0"),
    ({"epsilon": 0.9}, "min_epsilon", [1, "100%"], "--min-epsilon 100%"),
    ({}, "balance_edges", fraction(0.125), "--balance-edges 0.125"),
    ({}, "balance_edges", [1.0, np.float64(1), "100%"], "--balance-edges 100%"),
    ({"epsilon": 0.5}, "contiguous", TRUE, "--contiguous"),
    ({}, "preset", word("fast"), "-P fast"),
    ({}, "preset", ["default"], "-P default"),
    ({}, "preset", ["strong"], "-P strong"),
    ({}, "objective", ["cut"], "--objective cut"),
    ({}, "objective", ["volume"], "--objective volume"),
    ({}, "objective", word("max-cut"), "--objective max-cut"),
    ({}, "seed", whole(7), "-s 7"),
    ({}, "seed", [-2**63], f"-s {-2**63}"),
    ({}, "deterministic", TRUE, "--deterministic"),
    *[({}, "algorithm", [name], f"-a {name}") for name in ("multilevel", "pulp", "ldg", "sml", "go")],
    ({}, "algorithm", word("hash"), "-a hash"),
    ({"algorithm": "ldg"}, "preset", ["default"], ""),
    ({"algorithm": "pulp"}, "pulp", ["1,2,3,1,0.5", [1, 2, 3, 1, 0.5], (np.int64(1), 2, "3", 1.0, np.float32(0.5))],
     "--pulp 1,2,3,1,0.5"),
    ({"algorithm": "ldg"}, "passes", whole(1), "--passes 1"),
    ({"algorithm": "ldg"}, "order", word("random"), "--order random"),
    ({"algorithm": "sml"}, "order", ["file"], "--order file"),
    ({"algorithm": "sml"}, "bin_size", whole(3), "--bin-size 3"),
    ({}, "batch_size", whole(50), "--batch-size 50"),
    ({"algorithm": "go"}, "go_buffer", [*whole(10), "10%"], "--go-buffer 10"),
    ({"algorithm": "go"}, "go_hubs", whole(3), "--go-hubs 3"),
]


@pytest.mark.parametrize("beside, keyword, values, flags", AS_THE_COMMAND, ids=lambda given: str(given)[:30])
def test_a_keyword_does_what_its_flag_does(drawn, beside, keyword, values, flags):
    """One thread and one seed always give the same blocks, so this needs no partition of the release."""
    words = [f"--{name}={value}" for name, value in beside.items()]
    expected = command(drawn, 4, "-t", 1, "-q", "-o", "-", *words, *flags.split()).split()
    for value in values:
        result = terapart.partition(drawn, 4, threads=1, **beside, **{keyword: value})
        assert list(map(str, result.blocks)) == expected, repr(value)


@pytest.mark.parametrize("weights", [
    *array([5, 1, 1, 1, 1, 1]), *array([[1, 1], [1, 1], [1, 0], [1, 0], [1, 0], [1, 0]]),
    [True, True, False, False, False, False], np.arange(6) < 2, DlpackTensor(np.array([5, 1, 1, 1, 1, 1])),
])
def test_vertex_weights_in_memory(weights):
    blocks = terapart.partition(EDGES, 2, vertex_weights=weights).blocks
    assert blocks[0] != blocks[1]


@pytest.mark.parametrize("weights", [*path(FILES / "weights"), FILES / "weights.npy"])
def test_vertex_weights_in_a_file(weights):
    result = terapart.partition(GRID, 2, vertex_weights=weights)
    assert result.blocks[0] != result.blocks[1] and len(result.summary["imbalances"]) == 2


@pytest.mark.parametrize("pins", [*array([1, *[-1] * 14, 0]), *path(FILES / "pins")])
def test_fixed(pins):
    assert terapart.partition(GRID, 2, fixed=pins).blocks[[0, 15]].tolist() == [1, 0]


@pytest.mark.parametrize("flipped", [0, 1])
def test_refine_keeps_a_partition_that_cannot_be_improved(flipped):
    start = [flipped] * 3 + [1 - flipped] * 3
    Path("start").write_text("".join(f"{block}\n" for block in start))
    np.save("start.npy", start)
    for value in [*array(start), *path(Path("start")), "start.npy"]:
        assert terapart.partition(EDGES, 2, refine=value).cut == 1
    with pytest.raises(ValueError):
        terapart.partition(EDGES, 2, refine=start[1:])


def test_a_result_goes_back_in():
    blocks = terapart.partition(GRID, 2).blocks
    assert terapart.partition(GRID, 2, fixed=blocks).blocks.tolist() == blocks.tolist()
    assert terapart.partition(GRID, 2, refine=blocks).feasible
    assert terapart.partition(FILES / "quoted.parquet", 2, refine=FILES / "stored/quoted.blocks").cut == 1


@pytest.mark.parametrize("shares", [*array([1, 3]), [0.25, 0.75], [[1], [3]], range(1, 4, 2), *path(FILES / "shares")])
def test_target_weights(shares):
    assert np.bincount(terapart.partition(GRID, 2, target_weights=shares).blocks).tolist() == [4, 12]


def test_target_weights_for_each_weight():
    weights = [[1, 0]] * 4 + [[0, 1]] * 2
    blocks = terapart.partition(EDGES, 2, vertex_weights=weights, target_weights=np.array([[1, 1], [3, 1]])).blocks
    assert blocks[:4].sum() == 3 and blocks[4:].sum() == 1


@pytest.mark.parametrize("weights", array(WEIGHTS))
def test_edge_weights_in_an_array(weights):
    assert terapart.partition(EDGES, 2, edge_weights=weights).cut == 2


def test_the_edge_weights_of_the_graph():
    named = nx.Graph()
    for (one, other), weight in zip(EDGES.T.tolist(), WEIGHTS):
        named.add_edge(one, other, weight=weight, cost=10 * weight)
    for graph in (MATRIX, MATRIX.tocsr(), MATRIX.tocsc(), named, FILES / "quoted.parquet"):
        assert terapart.partition(graph, 2).cut == 1
        assert terapart.partition(graph, 2, edge_weights=True).cut == 2
        assert terapart.partition(graph, 2, weight_scale=3).cut == 6
    assert terapart.partition(named, 2, edge_weights="cost").cut == 20


@pytest.mark.parametrize("scale", [*whole(100), *real(100.0)])
def test_weight_scale(scale):
    assert terapart.partition(EDGES, 2, edge_weights=np.array(WEIGHTS) / 10, weight_scale=scale).cut == 20


@pytest.mark.parametrize("keyword", ["num_vertices", "vertices"])
@pytest.mark.parametrize("count", whole(8))
def test_isolated_vertices(keyword, count):
    assert len(terapart.partition(EDGES, 2, **{keyword: count}).blocks) == 8
    result = terapart.partition(FILES / "table.csv", 2, columns="a,b", **{keyword: count})
    assert len(result.blocks) == 8 and result.ids is None


@pytest.mark.parametrize("columns", ["a,b,cost", "2,3,1", ["a", "b", "cost"], (2, 3, 1), ["a", np.int64(3), "cost"]])
def test_columns(columns):
    assert terapart.partition(FILES / "table.csv", 2, columns=columns, edge_weights=True).cut == 2


@pytest.mark.parametrize("name", word("adjlist"))
def test_format(name):
    Path("lists").write_bytes((FILES / "grid.adjlist").read_bytes())
    assert terapart.partition("lists", 2, format=name).summary["edges"] == 24


@pytest.mark.parametrize("name", ["metis", "scotch", "npy", "npz", "parquet"])
def test_other_formats(name):
    assert terapart.partition(FILES / f"grid.{name}", 2, format=name).summary["edges"] == 24


@pytest.mark.parametrize("yes", TRUE)
def test_symmetrize_and_names(yes):
    assert terapart.partition(FILES / "one-way.metis", 2, format="metis", symmetrize=yes).feasible
    assert terapart.partition(FILES / "table.csv", 2, columns="a,b", names=yes).ids == list("012345")


def test_meshes():
    for name in word("nodal"):
        assert len(terapart.partition(FILES / "strip.mesh", 2, mesh_graph=name).blocks) == 6
    for count in whole(1):
        assert terapart.partition(FILES / "strip.gmsh", 2, mesh_graph="dual", common=count).summary["edges"] == 5


@pytest.mark.parametrize("spec", word("grid2d,x=3,y=4"))
def test_generate(spec):
    assert terapart.partition(None, 2, generate=spec).summary["edges"] == 17


@pytest.mark.parametrize("output, report", zip(path(Path("out")), path(Path("page.html"))))
def test_output_and_report(output, report):
    result = terapart.partition(EDGES, 2, output=output, report=report)
    assert np.loadtxt("out").tolist() == result.blocks.tolist() and result.summary["output"] == "out"
    assert Path("page.html").stat().st_size > 0


@pytest.mark.parametrize("yes", TRUE)
def test_no_output(yes):
    assert terapart.partition(EDGES, 2, no_output=yes).summary["output"] is None


@pytest.mark.parametrize("threads", whole(3))
def test_threads(threads):
    assert terapart.partition(EDGES, 2, threads=threads).summary["threads"] == 3


@pytest.mark.parametrize("size", [*whole(2**31 - 1), 2**34, 4e9, np.float64(4e9), "4G", "4096MiB"])
def test_memory_limit(size):
    assert terapart.partition(EDGES, 2, memory_limit=size).cut == 1


@pytest.mark.parametrize("folder", [Path("."), "."])
def test_temp_dir_is_left_empty(folder):
    assert terapart.partition(EDGES, 2, temp_dir=folder, vertex_weights=[1] * 6).cut == 1
    assert terapart.partition(EDGES, 2, temp_dir=os.fsencode(folder)).cut == 1
    assert os.listdir() == []


@pytest.mark.parametrize("seconds", real(0.015625))
def test_time_limit(seconds):
    assert terapart.partition(EDGES, 2, time_limit=seconds).cut == 1


@pytest.mark.parametrize("seconds", [300, np.int64(300)])
def test_an_exception_in_progress_ends_the_search(drawn, seconds):
    class Enough(Exception):
        pass

    def progress(_, phase):
        if phase.startswith("searching, best cut "):
            raise Enough

    with pytest.raises(Enough):
        terapart.partition(drawn, 8, time_limit=seconds, progress=progress)


def test_progress_ends_at_one():
    calls = []
    terapart.partition(EDGES, 2, progress=lambda done, phase: calls.append((done, phase)))
    assert all(0 <= done <= 1 and isinstance(phase, str) for done, phase in calls)
    assert calls[-1] == (1.0, "done")


@pytest.mark.parametrize("yes", TRUE)
def test_notes_and_the_logger(caplog, yes):
    def logged(level):
        return [record.getMessage() for record in caplog.records if (record.name, record.levelno) == level]

    notes, details = ("terapart", logging.INFO), ("terapart", logging.DEBUG)
    with_a_loop = Path("loop.edges")
    with_a_loop.write_text("1 2\n2 2\n2 3\n3 4\n")
    caplog.set_level(logging.DEBUG, logger="terapart")
    assert terapart.partition(with_a_loop, 2, quiet=yes).notes == [] and not logged(notes)
    assert terapart.partition(with_a_loop, 2).notes == logged(notes) != [] and not logged(details)
    terapart.partition(with_a_loop, 2, verbose=yes)
    assert logged(details)


def test_a_result():
    result = terapart.partition(EDGES, 2, vertex_weights=[2, 2, 2, 1, 1, 2], epsilon=0.25)
    assert isinstance(result, terapart.Result)
    assert isinstance(result.blocks, np.ndarray) and result.blocks.dtype == np.int32 and parts_the_triangles(result)
    assert type(result.cut) is int and result.cut == 1
    assert type(result.imbalance) is float and result.imbalance == pytest.approx(0.2)
    assert result.feasible is True and result.ids is None
    assert type(result.notes) is list and type(result.summary) is dict
    assert result.summary.keys() >= json.loads(command(GRID, 2, "--json", "--no-output")).keys()
    assert dataclasses.replace(result, cut=5).cut == 5

    made = terapart.Result(result.blocks, 1, 0.0, True, None, [], {})
    assert (made.cut, made.imbalance, made.feasible, made.ids, made.notes, made.summary) == (1, 0, True, None, [], {})


def test_ids():
    numbers = terapart.partition(FILES / "grid.adjlist", 2).ids
    assert numbers.dtype == np.uint64 and numbers.tolist() == list(range(16))
    names = terapart.partition(FILES / "stored/quoted.tpg", 2).ids
    assert names == ["ann", 'say "hi"', "a\tb", "two\nlines", "#tag", "zoë, jr"]
    graph = nx.Graph([("b", (1, 2)), ((1, 2), 7)])
    graph.add_node("alone")
    assert terapart.partition(graph, 2, num_vertices=4).ids == ["b", (1, 2), 7, "alone"]


def test_a_missed_limit_warns():
    with pytest.warns(terapart.LimitWarning):
        result = terapart.partition(FILES / "heavy.metis", 2)
    assert result.feasible is False and len(result.blocks) == 3
    assert issubclass(terapart.LimitWarning, UserWarning)


@pytest.mark.parametrize("error, options", [
    (ValueError, {"epsilon": -0.1}), (ValueError, {"preset": "none"}), (ValueError, {"threads": -1}),
    (ValueError, {"edge_weights": [1]}), (ValueError, {"target_weights": [1, 2, 3]}), (ValueError, {"fixed": [2] * 6}),
    (ValueError, {"temp_dir": "missing"}), (ValueError, {"json": True}), (ValueError, {"distributed": True}),
    (ValueError, {"no_output": True, "output": "out"}), ((ValueError, TypeError), {"no_such_option": 1}),
    (ValueError, {"algorithm": "go", "go_buffer": 101}),
    (MemoryError, {"memory_limit": 1}), (OSError, {"output": "/dev/full"}),
])
def test_errors(error, options):
    with pytest.raises(error):
        terapart.partition(EDGES, 2, **options)


# A path of four vertices
LISTS, XADJ, ADJNCY = [[1], [0, 2], [1, 3], [2]], [0, 1, 3, 5, 6], [1, 0, 2, 1, 3, 2]

PYMETIS_OPTIONS = """
    ufactor seed contig objtype numbering minconn ncuts niter nseps no2hop compress ccorder pfactor ptype ctype iptype
    rtype dbglvl
""".split()


@pytest.mark.parametrize("graph", [
    {"adjacency": LISTS}, {"adjacency": dict(enumerate(map(np.array, LISTS)))},
    {"adjacency": pymetis.CSRAdjacency(XADJ, ADJNCY)},
    {"adjacency": pymetis.CSRAdjacency(adj_starts=np.array(XADJ), adjacent=np.array(ADJNCY))},
    {"xadj": XADJ, "adjncy": ADJNCY}, {"xadj": np.array(XADJ, pymetis.zero_copy_dtype()), "adjncy": np.array(ADJNCY)},
])
def test_pymetis_takes_every_form_of_a_graph(graph):
    found = pymetis.part_graph(nparts=2, **graph)
    cut, parts = found
    assert isinstance(found, pymetis.GraphPartition) and (found.edge_cuts, found.vertex_part) == (cut, parts)
    assert cut == 1 and parts in ([0, 0, 1, 1], [1, 1, 0, 0])


def test_pymetis_takes_weights_and_shares():
    assert pymetis.part_graph(2, LISTS, eweights=[1, 1, 9, 9, 1, 1]).edge_cuts == 2
    assert pymetis.part_graph(2, LISTS, vweights=[3, 1, 1, 1]).vertex_part in ([0, 1, 1, 1], [1, 0, 0, 0])
    parts = pymetis.part_graph(2, LISTS, vweights=np.array([1, 1, 1, 1, 1, 0, 1, 0])).vertex_part
    assert parts[0] != parts[1]
    assert sorted(pymetis.part_graph(2, LISTS, tpwgts=[0.25, 0.75]).vertex_part) == [0, 1, 1, 1]
    assert pymetis.part_graph(2, None, XADJ, ADJNCY, [1] * 4, [5] * 6, False, True, pymetis.Options()).edge_cuts == 5
    assert pymetis.part_graph(2, LISTS, recursive=True, contiguous=False, vsize=[1] * 4, warn_on_copies=True)[0] == 1
    assert pymetis.part_graph(1, LISTS) == (0, [0] * 4)
    assert len(set(pymetis.part_graph(9, LISTS).vertex_part)) == 4
    with pytest.raises(ValueError):
        pymetis.part_graph(2)


@pytest.mark.filterwarnings("ignore:minconn")
def test_pymetis_takes_options():
    def cut_with(**options):
        return pymetis.part_graph(2, LISTS, eweights=[1, 1, 9, 9, 5, 5], options=pymetis.Options(**options)).edge_cuts

    assert cut_with(ufactor=500) == 1
    assert cut_with(objtype=pymetis.ObjType.CUT, seed=3, numbering=0) == 6
    assert cut_with(contig=1) == 9
    assert cut_with(objtype=pymetis.ObjType.VOL) == 2
    assert cut_with(**dict.fromkeys(PYMETIS_OPTIONS[5:], 1)) > 0
    assert (pymetis.ObjType.CUT, pymetis.ObjType.VOL) == (0, 1)

    options = pymetis.Options(*range(len(PYMETIS_OPTIONS)))
    assert [getattr(options, name) for name in PYMETIS_OPTIONS] == list(range(len(PYMETIS_OPTIONS)))
    options.seed = 7
    options.set_defaults()
    assert options == pymetis.Options() and options.seed == -1


def test_pymetis_gives_one_answer_for_one_seed():
    lists = nx.to_dict_of_lists(nx.random_regular_graph(4, 60, seed=1))
    first, second = (pymetis.part_graph(3, lists, options=pymetis.Options(seed=5)) for _ in range(2))
    assert first == second
