"""Turns keywords into the command's arguments and the job's arrays, and its messages back."""

import os
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._frames import LentTable, is_table
from ._graphs import as_numbers

_FLAGS = {"num_vertices": "--vertices", "from_": "--from"}
_KEYWORDS = {
    "--vertices": "num_vertices", "-k": "k", "-e": "epsilon", "-P": "preset", "-a": "algorithm", "-s": "seed",
    "-t": "threads", "-o": "output", "-f": "format", "-q": "quiet", "-v": "verbose", "--from": "from_",
}
_SWITCHES = (
    "contiguous", "deterministic", "edge_weights", "symmetrize", "names", "bipartite", "all_elements", "no_output",
    "skip_missing", "balance_types", "quiet", "verbose",
)

_FRACTIONS = ("epsilon", "balance_edges", "min_epsilon", "max_moved")

# Each is a path or an array, and terapart_job has a field of that name.
_ARRAYS = ("vertex_weights", "fixed", "refine", "target_weights", "from_")


class Arguments:
    def __init__(self, options: dict[str, Any]) -> None:
        self.words: list[str] = []
        self.arrays: dict[str, NDArray[Any]] = {}
        self.tables = [value for value in options.values() if isinstance(value, LentTable)]
        self.weights_per_vertex = 1
        for keyword, value in options.items():
            flag = _FLAGS.get(keyword, "--" + keyword.replace("_", "-"))
            if is_absent(value):
                continue
            if keyword in _SWITCHES:
                self.words += [flag] if _is_on(keyword, value) else []
            elif value is True or value is np.True_:
                raise ValueError(f"{keyword} needs a value, not True")
            elif keyword == "more":
                paths = [value] if isinstance(value, (str, bytes, os.PathLike)) else value
                self.words += [word for path in paths for word in (flag, os.fsdecode(path))]
            elif keyword in _ARRAYS and not isinstance(value, (str, bytes, os.PathLike)):
                self._add_array(keyword, as_numbers(value, keyword))
            else:
                self.words += [flag, _text_of(keyword, value)]

    def _add_array(self, keyword: str, numbers: NDArray[Any]) -> None:
        if numbers.ndim not in (1, 2):
            raise ValueError(f"{keyword} must have one or two axes, but the shape is {numbers.shape}")
        if keyword == "target_weights":
            numbers = _fractions_of(numbers.astype(float))
        elif keyword == "vertex_weights":
            if numbers.shape[1:] == (0,):
                raise ValueError(f"{keyword} has the shape {numbers.shape}, but a vertex needs a weight")
            self.weights_per_vertex = numbers.shape[1] if numbers.ndim == 2 else 1
        elif numbers.ndim == 2 and 1 not in numbers.shape:
            raise ValueError(f"{keyword} has the shape {numbers.shape}, but a vertex has one block")
        self.arrays[keyword] = numbers.reshape(-1)


def is_absent(value: object) -> bool:
    return value is None or value is False or value is np.False_


def translate(message: str) -> str:
    """Calls options as the caller does."""
    message = message.removesuffix("; see 'terapart --help'")
    return re.sub(r"(?<![\w/.-])(--[a-z][a-z-]+|-[kePastofqv](?![\w-]))", _keyword_of, message)


def _is_on(keyword: str, value: object) -> bool:
    if not isinstance(value, (int, np.integer, np.bool_)) or value not in (0, 1):
        raise ValueError(f"{keyword} is {value!r}, but it must be True or False")
    return bool(value)


def _text_of(keyword: str, value: Any) -> str:
    if isinstance(value, (str, bytes, os.PathLike)):
        return os.fsdecode(value)
    if is_table(value):
        raise ValueError(f"{keyword} is a table, which only terapart.partition_table takes")
    if isinstance(value, (list, tuple)) or np.ndim(value) == 1:
        return ",".join(map(str, value))
    # The command takes 1 and more only with a percent sign, since that is often a slip.
    is_fraction = keyword in _FRACTIONS and isinstance(value, (float, np.floating))
    return f"{100 * value}%" if is_fraction and value >= 1 else str(value)


def _fractions_of(shares: NDArray[Any]) -> NDArray[Any]:
    if shares.size == 0 or not np.all(np.isfinite(shares) & (shares > 0)):
        raise ValueError("target_weights must have a number above 0, or a row of them, for each block")
    return np.asarray(shares / shares.sum(axis=0))


def _keyword_of(flag: re.Match[str]) -> str:
    return _KEYWORDS.get(flag[0], flag[0].lstrip("-").replace("-", "_"))
