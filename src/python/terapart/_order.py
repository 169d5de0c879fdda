from collections.abc import Callable, Sequence
from typing import Any, Literal

from numpy.typing import ArrayLike

from ._arguments import Arguments
from ._call import OrderCall
from ._graph_objects import any_graph_of, is_sparse_tensor
from ._graphs import as_numbers
from ._partition import FilePath
from ._result import Order


def order(
    matrix: Any,
    *,
    vertex_weights: ArrayLike | None = None,
    # The method
    preset: Literal["fast", "default", "strong"] | None = None,
    seed: int = 0,
    # Reading the graph
    num_vertices: int | None = None,
    format: str | None = None,
    columns: Sequence[str | int] | str | None = None,
    names: bool = False,
    bipartite: bool = False,
    types: Sequence[str | int] | str | None = None,
    more: Sequence[FilePath] | None = None,
    nodes: FilePath | None = None,
    node_columns: Sequence[str | int] | str | None = None,
    skip_missing: bool = False,
    symmetrize: bool = False,
    mesh_graph: Literal["dual", "nodal"] | None = None,
    common: int | None = None,
    all_elements: bool = False,
    generate: str | None = None,
    # The machine
    threads: int | None = None,
    memory_limit: int | str | None = None,
    temp_dir: FilePath | None = None,
    # What is written and told
    output: FilePath | None = None,
    output_format: str | None = None,
    tree: FilePath | None = None,
    quiet: bool = False,
    verbose: bool = False,
    progress: Callable[[float, str], object] | None = None,
) -> Order:
    """Orders a sparse symmetric matrix, so that its Cholesky factor fills in little.

    matrix is a SciPy sparse matrix, or any other graph that partition takes. Only the places of its entries count, and
    each stands for its mirror image too. So one triangle will do, and any other matrix is ordered as A + A.T.

    vertex_weights has for each vertex the number of rows that it stands for.
    preset is "fast", "default" or "strong". One seed gives one order on any number of threads.
    output and tree name files to write. progress is as for partition.

    The other keywords are the command's options, which `terapart help order` explains.

    Raises ValueError for bad input, and MemoryError or OSError if the machine fails.
    """
    options = {name: value for name, value in locals().items() if name not in ("matrix", "progress")}
    is_sparse = hasattr(matrix, "tocsr") or is_sparse_tensor(matrix)
    if getattr(matrix, "shape", None) == (2, 2) and not is_sparse:
        raise ValueError("a 2 x 2 array may be a dense matrix or two edges; "
                         "give scipy.sparse.csr_matrix(array), or a tuple of two arrays, (sources, targets)")
    graph = any_graph_of(matrix, weight_attribute=None)
    options.update(num_vertices=graph.vertex_count(num_vertices))
    if vertex_weights is not None:
        options.update(vertex_weights=as_numbers(vertex_weights, "vertex_weights"))
    call = OrderCall(graph, Arguments(options))
    summary = call.serve(progress)
    entries, operations = summary["factorEntries"], summary["operations"]
    return Order(call.perm, call.iperm, call.tree, entries, operations, call.ids, call.notes, summary)
