"""Turns keywords into the command's arguments, and its messages back."""

import os
import re
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from ._graphs import as_numbers

_FLAGS = {"num_vertices": "--vertices"}
_KEYWORDS = {
    "--vertices": "num_vertices", "-k": "k", "-e": "epsilon", "-P": "preset", "-a": "algorithm", "-s": "seed",
    "-t": "threads", "-o": "output", "-f": "format", "-q": "quiet", "-v": "verbose",
}

# The library takes these as files, which it checks row by row.
_FOR_EACH_VERTEX = ("vertex_weights", "fixed", "refine")


class Arguments:
    """The words for the library. Arrays among the options wait in a temporary folder until this is closed."""

    def __init__(self, options: dict[str, Any]) -> None:
        self.words: list[str] = []
        self._temp_dir = options.get("temp_dir")
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._names: dict[str, str] = {}
        for keyword, value in options.items():
            if value is None or value is False or value is np.False_:
                continue
            self.words.append(_FLAGS.get(keyword, "--" + keyword.replace("_", "-")))
            if value is not True and value is not np.True_:
                self.words.append(self._text_of(keyword, value))

    def translate(self, message: str) -> str:
        """Calls options and arrays as the caller does."""
        for path, keyword in self._names.items():
            message = message.replace(path, keyword)
        message = message.removesuffix("; see 'terapart --help'")
        return re.sub(r"(?<![\w/.-])(--[a-z][a-z-]+|-[kePastofqv](?![\w-]))", _keyword_of, message)

    def close(self) -> None:
        if self._folder is not None:
            self._folder.cleanup()

    def _text_of(self, keyword: str, value: Any) -> str:
        if isinstance(value, (str, bytes, os.PathLike)):
            return os.fsdecode(value)
        if keyword in _FOR_EACH_VERTEX:
            path = self._new_file(keyword, ".npy")
            np.save(path, as_numbers(value, keyword))
            return str(path)
        if keyword == "target_weights":
            return self._write_shares(value)
        if isinstance(value, (list, tuple)):
            return ",".join(map(str, value))
        # The command takes 1 and more only with a percent sign, since that is often a slip.
        if keyword in ("epsilon", "balance_edges") and isinstance(value, float) and value >= 1:
            return f"{100 * value}%"
        return str(value)

    def _write_shares(self, given: Any) -> str:
        shares = as_numbers(given, "target_weights").astype(float)
        if shares.ndim not in (1, 2) or shares.size == 0 or not np.all(np.isfinite(shares) & (shares > 0)):
            raise ValueError("target_weights must have a number above 0, or a row of them, for each block")
        path = self._new_file("target_weights", ".txt")
        fractions = np.ndenumerate(shares / shares.sum(axis=0))
        path.write_text("".join(f"{':'.join(map(str, place))}={share:.17f}\n" for place, share in fractions))
        return str(path)

    def _new_file(self, keyword: str, suffix: str) -> Path:
        if self._folder is None:
            self._folder = tempfile.TemporaryDirectory(prefix="terapart-", dir=self._temp_dir)
        path = Path(self._folder.name, keyword + suffix)
        self._names[str(path)] = keyword
        return path


def _keyword_of(flag: re.Match[str]) -> str:
    return _KEYWORDS.get(flag[0], flag[0].lstrip("-").replace("-", "_"))
