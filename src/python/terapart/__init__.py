"""Balanced graph partitioning: split a graph into k blocks of equal weight, cutting few edges.

    result = terapart.partition(edge_index, 64)
    result.blocks, result.cut

A table of pandas, Polars or Arrow may have ids of any type, and gives a table:

    terapart.partition_table(edges, 64, columns=("src", "dst")).table

It also orders a sparse matrix, so that its factor fills in little:

    terapart.order(matrix).perm
"""

from ._order import order
from ._partition import partition
from ._result import InputWarning, LimitWarning, Order, Result, TableResult
from ._tables import partition_table

__all__ = ["InputWarning", "LimitWarning", "Order", "Result", "TableResult", "order", "partition", "partition_table"]
