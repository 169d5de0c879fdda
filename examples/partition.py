#!/usr/bin/env python3
"""Partitions a ring of 12 vertices through libterapart.so: python3 examples/partition.py artifacts/libterapart.so"""

import ctypes
import sys

Int64s = ctypes.POINTER(ctypes.c_int64)


class Graph(ctypes.Structure):
    _fields_ = [("vertices", ctypes.c_int64), ("offsets", Int64s), ("neighbors", Int64s),
                ("edge_weights", Int64s), ("vertex_weights", Int64s), ("weights_per_vertex", ctypes.c_int64)]


class Result(ctypes.Structure):
    _fields_ = [("cut", ctypes.c_int64), ("imbalance", ctypes.c_double), ("message", ctypes.c_char * 512)]


def array(values: list[int]) -> ctypes.Array[ctypes.c_int64]:
    return (ctypes.c_int64 * len(values))(*values)


def main() -> None:
    n, k = 12, 3
    graph = Graph(n, array(list(range(0, 2 * n + 1, 2))), array([(v + step) % n for v in range(n) for step in (-1, 1)]))
    blocks, result = array([0] * n), Result()
    if ctypes.CDLL(sys.argv[1]).terapart_partition(ctypes.byref(graph), ctypes.c_int64(k), None, blocks, ctypes.byref(result)) != 0:
        sys.exit(result.message.decode())
    print("cut", result.cut, "blocks", *blocks)


if __name__ == "__main__":
    main()
