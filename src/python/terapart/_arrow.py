"""Arrow's C data interface for ctypes: the arrays that a library hands over, and those that we make of NumPy's."""

import ctypes
import os
import struct
from ctypes import CFUNCTYPE, POINTER, c_char_p, c_int, c_int64, c_void_p
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray


class Schema(ctypes.Structure):
    _fields_ = [
        ("format", c_char_p), ("name", c_char_p), ("metadata", c_char_p), ("flags", c_int64),
        ("n_children", c_int64), ("children", c_void_p), ("dictionary", c_void_p),
        ("release", c_void_p), ("private_data", c_void_p),
    ]


class Array(ctypes.Structure):
    _fields_ = [
        ("length", c_int64), ("null_count", c_int64), ("offset", c_int64), ("n_buffers", c_int64),
        ("n_children", c_int64), ("buffers", c_void_p), ("children", c_void_p), ("dictionary", c_void_p),
        ("release", c_void_p), ("private_data", c_void_p),
    ]


class _Stream(ctypes.Structure):
    _fields_ = [
        ("get_schema", CFUNCTYPE(c_int, c_void_p, POINTER(Schema))),
        ("get_next", CFUNCTYPE(c_int, c_void_p, POINTER(Array))),
        ("get_last_error", CFUNCTYPE(c_char_p, c_void_p)),
    ]


_Release = CFUNCTYPE(None, c_void_p)
_pointer_of = ctypes.PYFUNCTYPE(c_void_p, ctypes.py_object, c_char_p)(("PyCapsule_GetPointer", ctypes.pythonapi))


@dataclass
class Chunks:
    """A column in pieces, or a table in batches."""

    schema: Schema
    arrays: list[Array]
    # All that the structs point to.
    kept: list[Any] = field(default_factory=list)


class _Owner:
    """Releases what a producer handed over, once nothing refers to it."""

    def __init__(self) -> None:
        self.structs: list[Schema | Array] = []

    def __del__(self) -> None:
        for each in self.structs:
            if each.release:
                _Release(each.release)(ctypes.addressof(each))


def drain(producer: Any, name: str) -> Chunks:
    """Takes all that an object with __arrow_c_stream__ has. The data stays where it is."""
    capsule = producer.__arrow_c_stream__()
    address = _pointer_of(capsule, b"arrow_array_stream")
    stream = _Stream.from_address(address)
    owner = _Owner()

    def take(get: Any, into: Schema | Array) -> bool:
        owner.structs.append(into)
        if code := get(address, ctypes.byref(into)):
            cause = stream.get_last_error(address)
            raise ValueError(f"{name} cannot be read: {cause.decode(errors='replace') if cause else os.strerror(code)}")
        return bool(into.release)

    chunks = Chunks(Schema(), [], [owner])
    take(stream.get_schema, chunks.schema)
    while take(stream.get_next, array := Array()):
        chunks.arrays.append(array)
    return chunks


def of_buffers(format: str, length: int, buffers: list[NDArray[Any]], is_missing: NDArray[Any] | None = None) -> Chunks:
    has_missing = is_missing is not None and is_missing.any()
    validity = ~np.packbits(is_missing, bitorder="little") if has_missing and is_missing is not None else None
    held = [validity, *map(np.ascontiguousarray, buffers)]
    addresses = (c_void_p * len(held))(*(None if each is None else each.ctypes.data for each in held))
    array = Array(length, null_count=-1, n_buffers=len(held), buffers=ctypes.addressof(addresses))
    return Chunks(Schema(format.encode()), [array], [held, addresses])


def as_uuids(column: Chunks) -> Chunks:
    words = (b"ARROW:extension:name", b"arrow.uuid")
    column.schema.metadata = struct.pack("i", 1) + b"".join(struct.pack("i", len(word)) + word for word in words)
    return column


def with_dictionary(indices: Chunks, values: Chunks) -> Chunks:
    indices.schema.dictionary = ctypes.addressof(values.schema)
    indices.arrays[0].dictionary = ctypes.addressof(values.arrays[0])
    indices.kept.append(values)
    return indices


def table_of(names: list[str], columns: list[Chunks]) -> Chunks:
    """A batch ends wherever a piece of any column does."""
    schemas = [Schema.from_buffer_copy(column.schema) for column in columns]
    for schema, name in zip(schemas, names):
        schema.name = name.encode()
    table = Chunks(Schema(b"+s"), [], [columns])
    _adopt(table, table.schema, schemas)

    ends = [np.cumsum([array.length for array in column.arrays], dtype=np.int64) for column in columns]
    cuts = sorted({0}.union(*(each.tolist() for each in ends)))
    for begin, end in zip(cuts, cuts[1:]):
        batch = Array(end - begin)
        _adopt(table, batch, [_slice(column, each, begin, end) for column, each in zip(columns, ends)])
        table.arrays.append(batch)
    return table


def _slice(column: Chunks, ends: NDArray[np.int64], begin: int, end: int) -> Array:
    place = int(np.searchsorted(ends, begin, side="right"))
    piece = Array.from_buffer_copy(column.arrays[place])
    piece.offset += begin - (int(ends[place]) - piece.length)
    piece.length = end - begin
    return piece


def _adopt(table: Chunks, parent: Schema | Array, children: list[Any]) -> None:
    addresses = (c_void_p * len(children))(*map(ctypes.addressof, children))
    parent.n_children, parent.children = len(children), ctypes.addressof(addresses)
    table.kept += [children, addresses]
