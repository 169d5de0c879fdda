"""A table of edges in, and a table of blocks out."""

import dataclasses
import re
import uuid
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ._frames import LentTable, is_table, library_of, whole_numbers
from ._partition import partition
from ._result import Result, TableResult

Columns = Sequence[str | int] | str | None

# Each may be a table with a row for a vertex.
_BY_VERTEX = ("from_", "refine", "fixed", "vertex_weights")

# A colon or backslash within the kind has a backslash before it.
_KIND_AND_ID = re.compile(r"((?:[^:\\]|\\.)*):(.*)", re.DOTALL)
_ESCAPED = re.compile(r"\\(.)", re.DOTALL)

_READERS: dict[str, Callable[[str], object]] = {"uuid": uuid.UUID, "binary": bytes.fromhex, "decimal": Decimal}


def partition_table(
    edges: Any,
    k: int | str | Sequence[int],
    *,
    columns: Columns = None,
    nodes: Any = None,
    node_columns: Columns = None,
    bipartite: bool = False,
    types: Columns = None,
    repeats: Literal["max", "sum"] = "max",
    **options: Any,
) -> TableResult:
    """Partitions the graph that has an edge for each row of a pandas, Polars or Arrow table.

    Its vertices are the ids that occur, which may be integers, strings, bytes or UUIDs. result.table is a table of the
    same kind, with the columns id and block, and type if vertices have kinds. The edges are read where they lie.

    columns names the two ends, and the weight if there is one.
    nodes is a table of the vertices. Those that are in no edge stay, and its other columns of numbers are weights.
    node_columns names its id, and the weights that are wanted.
    bipartite says that each end has ids of its own, and types names the columns that give each end's kind.
    repeats is the weight of an edge that is given again. Under "sum" a row without a weight counts 1.

    The other keywords are those of partition. from_, refine, fixed and vertex_weights also take a table with a column
    of ids, or the result of an earlier call.
    """
    if not is_table(edges):
        advice = "call collect() first" if hasattr(edges, "collect") else "terapart.partition takes arrays and files"
        raise ValueError(f"edges must be a table of pandas, Polars or Arrow, not a {type(edges).__name__}; {advice}")
    edges = _with_index(edges, holds_ids=False)
    nodes = _with_index(nodes, holds_ids=True)
    columns, types = _places_in(edges, columns), _places_in(edges, types)
    lent = LentTable(edges, "edges", None if columns is None else [*columns, *(types or [])])
    if is_table(nodes):
        node_columns = _places_in(nodes, node_columns)
        nodes = LentTable(nodes, "nodes", None if types or bipartite else node_columns)
    for keyword in _BY_VERTEX:
        given = options.get(keyword)
        given = given.table if isinstance(given, TableResult) else _with_index(given, holds_ids=True, least_columns=2)
        if is_table(given):
            options[keyword] = LentTable(given, keyword)

    result = partition(lent, k, columns=columns, nodes=nodes, node_columns=node_columns, bipartite=bipartite,
                       types=types, repeats=repeats, **options)

    fields = {field.name: getattr(result, field.name) for field in dataclasses.fields(Result)}
    found = _columns_of(result, lent.spells_integers)
    fields.update(ids=found["id"], table=_table_like(edges, found))
    return TableResult(**fields)


def _with_index(given: Any, holds_ids: bool, least_columns: int = 1) -> Any:
    """pandas keeps ids in an index. That counts if it has a title, or if the columns are too few without it."""
    if hasattr(given, "iloc") and given.ndim == 1:
        given, least_columns = given.to_frame("value"), 2
    if library_of(given) != "pandas":
        return given
    has_titles = all(title is not None and title not in given.columns for title in given.index.names)
    if not holds_ids:
        levels = {str(title): given.index.get_level_values(title) for title in given.index.names if has_titles}
        return given.assign(**levels) if levels else given
    if "id" in given.columns or not (has_titles or len(given.columns) < least_columns):
        return given
    return given.reset_index() if has_titles else given.rename_axis("id").reset_index()


def _places_in(table: Any, names: Columns) -> list[str | int] | None:
    """A DataFrame's titles become numbers from 1, since a title may itself be a number, or hold a comma."""
    if names is None:
        return None
    titles = list(table.columns) if library_of(table) else list(getattr(table, "column_names", []))
    if isinstance(names, str):
        names = [names] if names in titles else [name.strip() for name in names.split(",")]
    return [titles.index(name) + 1 if titles.count(name) == 1 else name for name in names]


def _columns_of(result: Result, are_integers: bool) -> dict[str, NDArray[Any]]:
    ids = np.arange(len(result.blocks)) if result.ids is None else result.ids
    others: dict[str, NDArray[Any]] = {"block": result.blocks}
    if result.summary.get("idsHaveKinds"):
        pairs = [match.groups() for match in map(_KIND_AND_ID.fullmatch, ids) if match]
        kinds = {kind: _ESCAPED.sub(r"\1", kind) for kind in {kind for kind, _ in pairs}}
        others["type"] = _objects([kinds[kind] for kind, _ in pairs])
        ids = [own for _, own in pairs]
    id_type = result.summary.get("idType")
    return {"id": _typed(ids, None if are_integers else id_type), **others}


def _typed(ids: NDArray[Any] | list[str], id_type: str | None) -> NDArray[Any]:
    """The library holds numbers, or text. Ids that the edges' type cannot hold, such as some nodes', get a plainer."""
    try:
        if id_type == "string":
            return _objects(ids)
        if id_type in _READERS:
            return _objects([_READERS[id_type](str(each)) for each in ids])
        wholes = ids if isinstance(ids, np.ndarray) else whole_numbers(list(map(int, ids)))
    except (ValueError, ArithmeticError):
        return _objects(ids)
    for kind in [np.dtype(id_type or np.int64), np.dtype(np.int64)] if wholes.dtype.kind != "O" else []:
        narrowed = wholes.astype(kind)
        if np.array_equal(narrowed.astype(wholes.dtype), wholes) and np.array_equal(narrowed < 0, wholes < 0):
            return narrowed
    return wholes


def _objects(values: NDArray[Any] | list[Any]) -> NDArray[Any]:
    return np.array(values, object)


def _table_like(edges: Any, columns: dict[str, NDArray[Any]]) -> Any:
    library = library_of(edges)
    if library == "pandas":
        return __import__("pandas").DataFrame(columns, copy=False)
    plain = {title: values.tolist() if values.dtype.kind == "O" else values for title, values in columns.items()}
    if library == "polars":
        return __import__("polars").DataFrame(plain)
    try:
        pyarrow = __import__("pyarrow")
    except ImportError:
        return columns
    if isinstance(columns["id"][0], uuid.UUID):
        raw = pyarrow.array([each.bytes for each in plain["id"]], pyarrow.binary(16))
        plain["id"] = pyarrow.ExtensionArray.from_storage(pyarrow.uuid(), raw) if hasattr(pyarrow, "uuid") else raw
    return pyarrow.table(plain)
