"""Balanced graph partitioning: split a graph into k blocks of equal weight, cutting few edges.

    result = terapart.partition(edge_index, 64)
    result.blocks, result.cut

It also orders a sparse matrix, so that its factor fills in little:

    terapart.order(matrix).perm
"""

from ._order import order
from ._partition import partition
from ._result import InputWarning, LimitWarning, Order, Result

__all__ = ["InputWarning", "LimitWarning", "Order", "Result", "order", "partition"]
