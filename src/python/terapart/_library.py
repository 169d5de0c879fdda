"""terapart.h for ctypes."""

import ctypes
import functools
import os
from ctypes import CFUNCTYPE, POINTER, c_char_p, c_double, c_int, c_int32, c_int64, c_uint64, c_void_p
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from . import _arrow

NATIVE = Path(__file__).parent / "_native"

OK, MACHINE_FAILED, BAD_INPUT, LIMIT_NOT_MET, OUT_OF_MEMORY = range(5)
NO_ARRAYS, PAIRS, ROWS, COLUMNS = range(4)
NOTE, DETAIL, SUMMARY, FAILURE = range(4)
WARNING_PREFIX = "warning: "

TakeBlocks = CFUNCTYPE(None, c_void_p, POINTER(c_int32), c_int64)
TakeIds = CFUNCTYPE(None, c_void_p, POINTER(c_uint64), c_int64, c_void_p)
TakeOrder = CFUNCTYPE(None, c_void_p, POINTER(c_int32), POINTER(c_int32), c_int64, POINTER(c_int32), c_int64)
Tell = CFUNCTYPE(None, c_void_p, c_int64, c_char_p)
Progress = CFUNCTYPE(c_int, c_void_p, c_double, c_char_p)


class Array(ctypes.Structure):
    _fields_ = [("data", c_void_p), ("count", c_int64), ("stride", c_int64), ("type", c_char_p)]

    @classmethod
    def over(cls, numbers: NDArray[Any] | None) -> "Array":
        """The caller keeps the numbers alive."""
        if numbers is None:
            return cls()
        return cls(numbers.ctypes.data, len(numbers), numbers.strides[0], numbers.dtype.str.encode())


class Table(ctypes.Structure):
    _fields_ = [
        ("name", c_char_p), ("schema", POINTER(_arrow.Schema)), ("batches", POINTER(_arrow.Array)),
        ("batch_count", c_int64),
    ]

    @classmethod
    def over(cls, name: str, batches: _arrow.Chunks) -> "Table":
        """The caller keeps the batches alive."""
        count = len(batches.arrays)
        return cls(name.encode(), ctypes.pointer(batches.schema), (_arrow.Array * count)(*batches.arrays), count)


class Job(ctypes.Structure):
    _fields_ = [
        ("size", c_int64),
        ("arguments", POINTER(c_char_p)),
        ("layout", c_int64),
        ("matrix_order", c_int64),
        ("first", Array),
        ("second", Array),
        ("values", Array),
        ("context", c_void_p),
        ("take_blocks", TakeBlocks),
        ("take_ids", TakeIds),
        ("tell", Tell),
        ("progress", Progress),
        ("vertex_weights", Array),
        ("weights_per_vertex", c_int64),
        ("fixed", Array),
        ("refine", Array),
        ("target_weights", Array),
        ("from_", Array),
        ("take_order", TakeOrder),
        ("tables", POINTER(Table)),
        ("table_count", c_int64),
    ]


@functools.cache
def library() -> ctypes.CDLL:
    """TERAPART_LIBRARY names another build than the package's own. ctypes releases the GIL around each call."""
    return ctypes.CDLL(os.environ.get("TERAPART_LIBRARY") or str(NATIVE / "lib" / "libterapart.so.0"))
