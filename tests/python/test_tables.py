import decimal
import gc
import tracemalloc
import uuid
import warnings
from collections import Counter

import numpy as np
import pytest

import terapart

pd = pytest.importorskip("pandas")

SIDE = 30
VERTICES = np.arange(SIDE * SIDE).reshape(SIDE, SIDE)
SOURCES = np.concatenate([VERTICES[:, :-1].ravel(), VERTICES[:-1].ravel()]).tolist()
TARGETS = np.concatenate([VERTICES[:, 1:].ravel(), VERTICES[1:].ravel()]).tolist()


def hashed(vertex):
    return (vertex + 1) * 0x9E3779B97F4A7C15 % 2 ** 64


IDS = {
    "gaps": lambda vertex: 10 * vertex,
    "negative": lambda vertex: hashed(vertex) - 2 ** 63,
    "strings": lambda vertex: f"user: {vertex}, é" + "x" * (vertex % 9),
    "digits": lambda vertex: str(vertex // 2).zfill(5 + vertex % 2),
    "plain digits": str,
    "bytes": lambda vertex: hashed(vertex).to_bytes(8, "big"),
    "uuids": lambda vertex: uuid.UUID(int=hashed(vertex) << 64 | vertex),
}


def make(library, columns):
    if library == "pandas":
        return pd.DataFrame(columns)
    module = pytest.importorskip(library)
    return module.table(columns) if library == "pyarrow" else module.DataFrame(columns)


def values(table, title):
    column = table[title]
    return column.to_pylist() if hasattr(column, "to_pylist") else column.to_list()


def grid(id_of=IDS["gaps"]):
    return {"src": [id_of(each) for each in SOURCES], "dst": [id_of(each) for each in TARGETS]}


def blocks_of(result):
    return dict(zip(values(result.table, "id"), values(result.table, "block"), strict=True))


def check(result, edges, k=4):
    blocks = blocks_of(result)
    assert set(blocks) == {*edges["src"], *edges["dst"]}
    assert result.cut == sum(blocks[a] != blocks[b] for a, b in zip(edges["src"], edges["dst"])) < 4 * SIDE
    assert max(Counter(blocks.values()).values()) <= 1.03 * len(blocks) / k


@pytest.fixture(params=["pandas", "polars", "pyarrow"])
def library(request):
    return request.param


@pytest.mark.parametrize("ids", IDS)
def test_ids_come_back_as_they_went_in(library, ids):
    edges = grid(IDS[ids])
    table = make(library, edges)
    result = terapart.partition_table(table, 4)
    assert type(result.table) is type(table)
    check(result, edges)


@pytest.mark.parametrize("dtype", ["int16", "uint16", "int32", "uint32", "int64", "uint64", "float32", "float64"])
def test_numbers_keep_their_type(library, dtype):
    edges = grid(hashed if dtype == "uint64" else IDS["gaps"])
    table = make(library, {title: np.array(ids, dtype) for title, ids in edges.items()})
    result = terapart.partition_table(table, 4)
    assert result.ids.dtype == np.asarray(result.table["id"]).dtype == dtype
    check(result, edges)


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_integers_may_pass_64_bits(library):
    edges = grid(lambda vertex: hashed(vertex) << 60)
    check(terapart.partition_table(make(library, edges), 4), edges)


@pytest.mark.parametrize("dtype, ids", [
    ("category", "strings"), ("category", "gaps"), ("string", "strings"), ("object", "strings"), ("object", "gaps"),
    ("Int64", "negative"), ("string[pyarrow]", "strings"), ("int64[pyarrow]", "gaps"),
])
def test_each_way_that_pandas_holds_a_column(dtype, ids):
    if "pyarrow" in dtype:
        pytest.importorskip("pyarrow")
    edges = grid(IDS[ids])
    table = pd.DataFrame(edges).astype(dtype)
    pieces = pd.concat([table[700:], table[:700]])[::-1]
    check(terapart.partition_table(pieces, 4), edges)


def test_columns_in_pieces_of_different_lengths():
    pa, pl = pytest.importorskip("pyarrow"), pytest.importorskip("polars")
    edges = grid(IDS["strings"])
    sources, targets = pa.array(["spare", *edges["src"]])[1:], pa.array(edges["dst"]).dictionary_encode()
    table = pa.table({
        "src": pa.chunked_array([sources[:0], sources[:77], sources[77:77], sources[77:]]),
        "dst": pa.chunked_array([targets[:500], targets[500:]]),
    })
    for given in (table, table.to_reader(), table.to_pandas(), pl.from_arrow(table, rechunk=False)):
        check(terapart.partition_table(given, 4), edges)


def test_decimals_and_a_query_of_duckdb():
    duckdb = pytest.importorskip("duckdb")
    query = duckdb.from_df(pd.DataFrame(grid())).select("src::decimal(20, 0) as src, dst::decimal(20, 0) as dst")
    result = terapart.partition_table(query, 4)
    assert isinstance(values(result.table, "id")[0], decimal.Decimal)
    check(result, grid())


def test_titles_come_before_numbers():
    edges = grid()
    table = pd.DataFrame({0: 7, 1: edges["src"], 2: edges["dst"], "a, b": edges["dst"], "lists": [[1]] * len(SOURCES)})
    check(terapart.partition_table(table, 4, columns=(1, 2)), edges)
    check(terapart.partition_table(table, 4, columns=(1, "a, b")), edges)


def test_nodes_keep_the_isolated_and_bring_weights(library):
    ids = [IDS["strings"](vertex) for vertex in range(SIDE * SIDE + 100)]
    is_training = [vertex < 120 for vertex in range(len(ids))]
    nodes = make(library, {"name": ["n"] * len(ids), "id": ids, "one": [1] * len(ids), "train": is_training})
    result = terapart.partition_table(make(library, grid(IDS["strings"])), 4, nodes=nodes)
    blocks = blocks_of(result)
    assert set(blocks) == set(ids)
    assert max(Counter(blocks[each] for each in ids[:120]).values()) <= 31
    assert max(Counter(blocks.values()).values()) <= 257


def test_kinds_are_a_column_and_each_can_be_balanced(library):
    users, items = np.arange(2000) // 5, np.arange(2000) // 50 + np.arange(2000) % 2
    result = terapart.partition_table(make(library, {"a:user": users, "item": items}), 4, bipartite=True,
                                      balance_types=True)
    rows = list(zip(*(values(result.table, title) for title in ("type", "id", "block"))))
    assert {row[:2] for row in rows} == {("a:user", each) for each in users} | {("item", each) for each in items}
    sizes = Counter((kind, block) for kind, _, block in rows)
    assert max(sizes["a:user", block] for block in range(4)) <= 103
    assert max(sizes["item", block] for block in range(4)) <= 11
    again = terapart.partition_table(make(library, {"a:user": users, "item": items}), 4, bipartite=True, fixed=result)
    assert again.blocks.tolist() == result.blocks.tolist()


def test_a_log_of_events_becomes_weights(library):
    table = make(library, {"src": ["a", "c"] + ["b", "c", "d"] * 3, "dst": ["b", "d"] + ["c", "b", "a"] * 3})
    assert terapart.partition_table(table, 2, repeats="sum").cut == 2
    assert terapart.partition_table(table, 4, repeats="sum").cut == 11
    assert terapart.partition_table(table, 4).cut == 4


@pytest.mark.parametrize("ids", ["gaps", "strings", "uuids"])
def test_a_missing_end_is_refused_or_left_out(library, ids):
    edges = grid(IDS[ids])
    table = make(library, {"src": [*edges["src"], None], "dst": [*edges["dst"], edges["dst"][0]]})
    with pytest.raises(ValueError, match=f"<edges>.*row {len(SOURCES) + 1}.*skip_missing"):
        terapart.partition_table(table, 4)
    check(terapart.partition_table(table, 4, skip_missing=True), edges)


@pytest.mark.parametrize("ids", IDS)
def test_the_next_day_moves_little(library, ids):
    edges = grid(IDS[ids])
    first = terapart.partition_table(make(library, {title: each[30:] for title, each in edges.items()}), 4, seed=1)
    edges["src"].insert(0, IDS[ids](5000)), edges["dst"].insert(0, edges["dst"][0])
    for earlier in (first, first.table):
        blocks = blocks_of(terapart.partition_table(make(library, edges), 4, from_=earlier, max_moved=0.02))
        assert sum(blocks[each] != block for each, block in blocks_of(first).items()) <= 18


@pytest.mark.parametrize("keyword", ["fixed", "from_", "refine"])
def test_the_index_of_a_series_holds_its_ids(keyword):
    edges = pd.DataFrame({"src": [3, 2, 1, 0], "dst": [2, 1, 0, 3]})
    blocks = pd.Series([0, 0, 1, 1], index=[3, 2, 1, 0])
    for given in (blocks, blocks.to_frame("block"), blocks.rename_axis("user").to_frame("block")):
        result = terapart.partition_table(edges.set_index("src"), 2, **{keyword: given})
        assert blocks_of(result) == blocks.to_dict()


def test_the_index_of_the_nodes_holds_their_ids():
    edges = pd.DataFrame({"src": [1, 2, 3, 4], "dst": [2, 3, 4, 1]})
    nodes = pd.DataFrame({"user": [1, 2, 3, 4], "load": [4, 1, 2, 1]}).set_index("user")
    for options in ({"nodes": nodes}, {"nodes": nodes.load}, {"vertex_weights": nodes.load[::-1]}):
        blocks = blocks_of(terapart.partition_table(edges, 2, **options))
        assert blocks[1] != blocks[2] == blocks[3] == blocks[4]


@pytest.mark.filterwarnings("ignore:.*is taken as a vertex")
def test_odd_strings_stay_ids_of_their_own():
    ids = ["a\0x", "a\0y", "NA", "#N/A", "null"]
    edges = pd.DataFrame({"src": ids, "dst": ids[1:] + ids[:1]}, dtype=object)
    result = terapart.partition_table(edges, 5, nodes=pd.DataFrame({"id": ids}), skip_missing=True)
    assert sorted(result.ids) == sorted(ids) and result.cut == 5


def test_the_edges_are_not_copied_and_not_kept():
    pa = pytest.importorskip("pyarrow")
    ends = np.random.default_rng(1).integers(1000, size=(2, 2_000_000))
    for table in (pd.DataFrame({"src": ends[0], "dst": ends[1]}), pa.table({"src": ends[0], "dst": ends[1]})):
        tracemalloc.start()
        terapart.partition_table(table, 2, preset="fast")
        assert tracemalloc.get_traced_memory()[1] < ends.nbytes / 20
        tracemalloc.stop()
    gc.collect()
    before = pa.total_allocated_bytes()
    terapart.partition_table(pa.table(grid(IDS["strings"])), 2)
    gc.collect()
    assert pa.total_allocated_bytes() == before


@pytest.mark.parametrize("edges, options, message", [
    (np.zeros((5, 2)), {}, "must be a table"),
    (pd.DataFrame({"src": [], "dst": []}), {}, "no rows"),
    (pd.DataFrame({"src": [1, "1"], "dst": [2, 3]}), {}, "'src' of edges holds int and str"),
    (pd.DataFrame({"src": [[1], [2]], "dst": [2, 3]}), {}, "'src' of edges holds objects"),
    (pd.DataFrame({"src": [1.5, 2], "dst": [2, 3]}), {}, "1.5"),
    (pd.DataFrame(grid()), {"columns": ("src", "to")}, "no column is called 'to'"),
    (pd.DataFrame(grid()), {"nodes": pd.DataFrame({"id": [0, 10], "load": 1})}, "<nodes>.* lacks 898"),
    (pd.DataFrame(grid()), {"repeat": "sum"}, "did you mean repeats"),
])
def test_what_is_unclear_is_refused(edges, options, message):
    with pytest.raises(ValueError, match=message):
        terapart.partition_table(edges, 2, **options)


def test_partition_points_to_partition_table():
    with pytest.raises(ValueError, match="partition_table"):
        terapart.partition(pd.DataFrame(grid(IDS["strings"])), 2)


def test_a_warning_points_at_the_caller():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        nodes = pd.DataFrame({"id": ["a", "b", "c"], "weight": [9, 1, 1]})
        terapart.partition_table(pd.DataFrame({"src": ["a", "b"], "dst": ["b", "c"]}), 2, nodes=nodes)
    assert [(each.category, each.filename) for each in caught] == [(terapart.LimitWarning, __file__)]
