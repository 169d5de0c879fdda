"""Balanced graph partitioning: split a graph into k blocks of equal weight, cutting few edges.

    result = terapart.partition(edge_index, 64)
    result.blocks, result.cut
"""

from ._partition import partition
from ._result import InputWarning, LimitWarning, Result

__all__ = ["InputWarning", "LimitWarning", "Result", "partition"]
