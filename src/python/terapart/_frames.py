"""Lends a table of pandas, Polars or Arrow to the library. Only what Arrow cannot point to is copied."""

import os
import uuid
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _arrow
from ._arrow import Chunks

_FORMATS = {
    "int8": "c", "int16": "s", "int32": "i", "int64": "l", "uint8": "C", "uint16": "S", "uint32": "I", "uint64": "L",
    "float16": "e", "float32": "f", "float64": "g",
    "datetime64[s]": "tss:", "datetime64[ms]": "tsm:", "datetime64[us]": "tsu:", "datetime64[ns]": "tsn:",
}


def library_of(given: object) -> str | None:
    """Which of those that are read by column has made it. None of them is imported for this."""
    makers = {each.__module__.partition(".")[0] for each in type(given).__mro__ if each.__name__ == "DataFrame"}
    return next(iter(makers & {"pandas", "polars"}), None)


def is_table(given: object) -> bool:
    is_column = len(getattr(given, "shape", (0, 0))) == 1 or hasattr(given, "chunks")
    return library_of(given) is not None or (hasattr(given, "__arrow_c_stream__") and not is_column)


class LentTable(os.PathLike[str]):
    """Stands where a path would, under a name that messages use."""

    def __init__(self, given: Any, keyword: str, wanted: Sequence[str | int] | None = None) -> None:
        """Of a DataFrame only the wanted columns are looked at, if their numbers from 1 are given."""
        self.name = f"<{keyword}>"
        # Integers beyond 64 bits travel as their digits.
        self.spells_integers = False
        library = library_of(given)
        if library is None:
            self.batches = _arrow.drain(given, keyword)
            return
        convert = self._of_pandas if library == "pandas" else self._of_polars
        titles = [str(title) for title in given.columns]
        # Whatever is no number is a slip, which the library explains by the columns that it sees.
        reads_all = not wanted or not all(isinstance(number, int) for number in wanted)
        columns = []
        for place, title in enumerate(titles):
            series = given.iloc[:, place] if library == "pandas" else given.to_series(place)
            where = f"the column {title!r} of {keyword}"
            is_wanted = reads_all or place + 1 in (wanted or [])
            columns.append(convert(series, where) if is_wanted else _unread(len(given)))
        self.batches = _arrow.table_of(titles, columns)

    def __fspath__(self) -> str:
        return self.name

    def _of_polars(self, series: Any, where: str) -> Chunks:
        # Polars would hand over the addresses of Python's objects, and has no common format for its widest integers.
        if str(series.dtype) in ("Object", "Int128", "UInt128"):
            return self._of_objects(series.to_list(), where)
        return _arrow.drain(series, where)

    def _of_pandas(self, series: Any, where: str) -> Chunks:
        dtype = series.dtype
        if str(getattr(dtype, "storage", "")).startswith("pyarrow"):
            return _arrow.drain(series.array.__arrow_array__(), where)
        if isinstance(dtype, np.dtype) and dtype.kind != "O":
            return _of_numbers(series.to_numpy())
        if hasattr(dtype, "numpy_dtype"):
            return _of_numbers(series.to_numpy(dtype.numpy_dtype, na_value=0), series.isna().to_numpy())
        if hasattr(dtype, "categories"):
            codes, values = series.array.codes, dtype.categories.to_numpy()
            dictionary = self._of_objects(values.tolist(), where) if values.dtype.kind == "O" else _of_numbers(values)
        elif dtype.kind == "O":
            codes, objects = _factorize(series, where)
            dictionary = self._of_objects(objects, where)
        else:
            return _unread(len(series))
        return _arrow.with_dictionary(_of_numbers(codes, codes < 0), dictionary)

    def _of_objects(self, values: list[Any], where: str) -> Chunks:
        is_missing = np.array([value is None for value in values], bool)
        kinds = {type(value) for value in values} - {type(None)}

        def are_all(*allowed: type) -> bool:
            return all(issubclass(kind, allowed) for kind in kinds)

        def spelled(format: str, spell: Callable[[Any], bytes]) -> Chunks:
            texts = [b"" if value is None else spell(value) for value in values]
            offsets = np.cumsum([0, *map(len, texts)], dtype=np.int64)
            letters = np.frombuffer(b"".join(texts), np.uint8)
            return _arrow.of_buffers(format, len(values), [offsets, letters], is_missing)

        if are_all(str):
            return spelled("U", lambda text: str.encode(text, errors="surrogateescape"))
        if are_all(bytes):
            return spelled("Z", bytes)
        if are_all(uuid.UUID):
            raw = np.frombuffer(b"".join(bytes(16) if value is None else value.bytes for value in values), np.uint8)
            return _arrow.as_uuids(_arrow.of_buffers("w:16", len(values), [raw], is_missing))
        if are_all(int, np.integer):
            wholes = whole_numbers([0 if value is None else int(value) for value in values])
            if wholes.dtype.kind != "O":
                return _of_numbers(wholes, is_missing)
            self.spells_integers = True
            return spelled("U", lambda whole: b"%d" % whole)
        if are_all(float, np.floating):
            return _of_numbers(np.array(values, float), is_missing)
        raise _unfit(where, " and ".join(sorted(kind.__name__ for kind in kinds)))


def whole_numbers(values: list[int]) -> NDArray[Any]:
    """In the first type that holds them all."""
    least, most = min(values, default=0), max(values, default=0)
    fitting = (kind for kind in (np.int64, np.uint64) if np.iinfo(kind).min <= least and most <= np.iinfo(kind).max)
    return np.array(values, next(fitting, object))


def _factorize(series: Any, where: str) -> tuple[NDArray[Any], list[Any]]:
    """pandas's own would compare strings only up to a null character."""
    places: dict[Any, int] = {}
    found = (-1 if is_missing else places.setdefault(value, len(places))
             for value, is_missing in zip(np.asarray(series), series.isna().to_numpy()))
    try:
        return np.fromiter(found, np.min_scalar_type(-len(series) - 1), len(series)), list(places)
    except TypeError as error:
        raise _unfit(where, f"objects that cannot be compared ({error})") from error


def _unfit(where: str, contents: str) -> ValueError:
    return ValueError(f"{where} holds {contents}, but ids are all integers, all strings, all bytes or all UUIDs; "
                      "convert it, or leave it out")


def _of_numbers(numbers: NDArray[Any], is_missing: NDArray[Any] | None = None) -> Chunks:
    if numbers.dtype.kind == "b":
        return _arrow.of_buffers("b", len(numbers), [np.packbits(numbers, bitorder="little")], is_missing)
    if numbers.dtype.name not in _FORMATS:
        return _unread(len(numbers))
    if numbers.dtype.kind == "M":
        is_missing = np.isnat(numbers)
    native = numbers.astype(numbers.dtype.newbyteorder("="), copy=False)
    return _arrow.of_buffers(_FORMATS[numbers.dtype.name], len(numbers), [native], is_missing)


def _unread(length: int) -> Chunks:
    return _arrow.of_buffers("n", length, [])
