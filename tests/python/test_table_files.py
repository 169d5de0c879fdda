"""pyarrow and DuckDB write the tables, and judge the files that come back."""

import decimal
import os
import re
import subprocess
import uuid
from pathlib import Path

import numpy as np
import pytest

import terapart

pa = pytest.importorskip("pyarrow")
pq = pytest.importorskip("pyarrow.parquet")
duckdb = pytest.importorskip("duckdb")

COUNT = 500

TYPES = [
    (pa.int8(), lambda vertex: vertex % 250 - 125),
    (pa.uint16(), lambda vertex: 65535 - vertex),
    (pa.int32(), lambda vertex: 7 * vertex),
    (pa.uint32(), lambda vertex: 2 ** 32 - 1 - vertex),
    (pa.int64(), lambda vertex: -2 ** 63 + vertex),
    (pa.uint64(), lambda vertex: 2 ** 64 - 1 - vertex),
    (pa.float64(), float),
    (pa.decimal128(30, 0), lambda vertex: decimal.Decimal(10 ** 25 + vertex)),
    (pa.string(), lambda vertex: f'"é,\n{vertex}'),
    (pa.string(), str),
    (pa.binary(), lambda vertex: b"\xff" * (1 + vertex % 3) + vertex.to_bytes(2, "big")),
    (pa.binary(4), lambda vertex: (2 ** 31 + vertex).to_bytes(4, "big")),
    (pa.uuid(), lambda vertex: uuid.UUID(int=(vertex + 1) << 100).bytes),
]


def write_ring(path, kind, id_of, count=COUNT):
    ids = [id_of(vertex) for vertex in range(count)]
    pq.write_table(pa.table({"src": pa.array(ids, kind), "dst": pa.array(ids[1:] + ids[:1], kind)}), path)


def cut_by_duckdb(edges, blocks):
    rows, cut = duckdb.sql(f"""
        select count(*), count(distinct (e.src, e.dst)) filter (a.block != b.block)
        from '{edges}' e join '{blocks}' a on a.id = e.src join '{blocks}' b on b.id = e.dst""").fetchone()
    assert rows == duckdb.sql(f"select count(*) from '{edges}'").fetchone()[0]
    return cut


@pytest.mark.parametrize("kind, id_of", TYPES, ids=[str(kind) for kind, _ in TYPES])
def test_a_result_has_the_type_of_the_ids_and_is_read_back(tmp_path, kind, id_of):
    edges, blocks = tmp_path / "edges.parquet", tmp_path / "blocks.parquet"
    write_ring(edges, kind, id_of)
    result = terapart.partition(edges, 5, output=blocks)

    table = pq.read_table(blocks)
    assert table.column_names == ["id", "block"]
    assert table.schema.types == [kind, pa.int32()]
    assert cut_by_duckdb(edges, blocks) == result.cut == 5

    # In another order, and as another writer has it.
    pq.write_table(table.take(np.arange(len(table))[::-1]), tmp_path / "turned.parquet")
    for earlier in (blocks, tmp_path / "turned.parquet"):
        assert terapart.partition(edges, 5, fixed=earlier, seed=9).blocks.tolist() == result.blocks.tolist()


@pytest.mark.parametrize("suffix", ["parquet", "csv"])
def test_a_result_of_many_pages_under_a_memory_limit(tmp_path, suffix):
    edges, blocks = tmp_path / "edges.parquet", tmp_path / f"blocks.{suffix}"
    write_ring(edges, pa.string(), lambda vertex: f"user-{vertex}", count=300_000)
    result = terapart.partition(edges, 3, output=blocks, output_format=suffix, memory_limit="96M",
                                preset="fast", threads=4)
    assert cut_by_duckdb(edges, blocks) == result.cut


def test_weights_come_from_a_folder_that_duckdb_wrote(tmp_path):
    write_ring(tmp_path / "edges.parquet", pa.int64(), int)
    duckdb.sql(f"""copy (select range as id, if(range < 100, 4, 1) as weight from range({COUNT}))
                   to '{tmp_path}/weights' (format parquet, per_thread_output)""")
    for keyword in ("vertex_weights", "nodes"):
        result = terapart.partition(tmp_path / "edges.parquet", 2, **{keyword: tmp_path / "weights"})
        assert np.bincount(result.blocks, np.where(result.ids < 100, 4, 1)).max() <= 412


def test_the_ids_of_nodes_may_be_the_index_of_pandas(tmp_path):
    pd = pytest.importorskip("pandas")
    edges, nodes = tmp_path / "edges.parquet", tmp_path / "nodes.parquet"
    write_ring(edges, pa.int64(), int, count=4)
    pd.DataFrame({"user": [1, 0, 2, 3], "load": [1, 6, 2, 3]}).set_index("user").to_parquet(nodes)
    blocks = terapart.partition(edges, 2, nodes=nodes).blocks
    assert blocks[0] != blocks[1] == blocks[2] == blocks[3]

    pd.DataFrame({"load": [3, 0, 1, 2]}).rename_axis("user").to_parquet(nodes)
    with pytest.raises(ValueError, match="index 'user'.*reset_index"):
        terapart.partition(edges, 2, nodes=nodes)


def test_the_recipe_of_the_manual(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    duckdb.sql("""
        create temp macro user_of(number) as md5(number::text)::uuid;
        create temp view follows as
            select user_of(a.range) follower, user_of((a.range + b.range) % 4000) followed, a.range as number
            from range(4000) a, range(1, 6) b;
        copy (select follower, followed from follows where number < 3900)
            to 'follows' (format parquet, per_thread_output);
        copy (select follower, followed from follows where number >= 3900) to 'follows-today.parquet';
        copy (select user_of(range) id, 1 + range % 3 as load, range as age from range(3950)) to 'users.parquet';
        copy (select user_of(range) id, 1 + range % 3 as load, range as age from range(4100)) to 'users-today.parquet';
    """)
    page = (Path(__file__).parents[2] / "docs" / "tables.md").read_text()
    commands, program = ("".join(re.findall(f"```{tag}\n(.*?)```", page, re.DOTALL)) for tag in ("sh", "python"))
    monkeypatch.setenv("PATH", os.path.dirname(os.environ["TERAPART_LIBRARY"]), prepend=os.pathsep)
    subprocess.run(["bash", "-ec", commands], check=True)

    loads = duckdb.sql("""select sum(load), count(*) from 'shards-today.parquet' join 'users-today.parquet' using (id)
                          group by block""").fetchall()
    assert len(loads) == 8 and sum(count for _, count in loads) == 4100
    assert max(loads)[0] <= 1.03 * 8200 / 8
    moved, = duckdb.sql("""select coalesce(sum(load), 0) from 'shards.parquet' old join 'shards-today.parquet' new
                           using (id) join 'users.parquet' using (id) where old.block != new.block""").fetchone()
    assert moved <= 0.05 * 8200

    names = {}
    exec(program, names)
    assert len(names["update"].table.merge(names["today"], left_on="id", right_on="follower")) == 20_000
