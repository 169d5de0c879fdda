"""One call of terapart_run. It runs on a thread of its own, since only the main thread hears Ctrl-C."""

import abc
import ctypes
import itertools
import json
import logging
import os
import queue
import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _library
from ._arguments import Arguments, translate
from ._graphs import Graph
from ._result import LimitWarning, warn

_log = logging.getLogger("terapart")

# A step that cannot be cancelled is left to end by itself after so many seconds.
_PATIENCE = 1.5


class Call(abc.ABC):
    def __init__(self, graph: Graph, arguments: Arguments) -> None:
        self.notes: list[str] = []
        self.ids: NDArray[np.uint64] | list[Any] | None = graph.nodes
        self._names: tuple[bytes, NDArray[np.uint64]] | None = None
        self._graph = graph
        self._arguments = arguments
        words = arguments.words + ([] if graph.path is None else ["--", graph.path])
        self._words = [os.fsencode(word) for word in words]
        if any(b"\0" in word for word in self._words):
            raise ValueError("a path or an option holds a null character")
        self._events: queue.SimpleQueue[tuple[Any, ...]] = queue.SimpleQueue()
        self._is_cancelled = False
        self._told: dict[int, str] = {}

    def serve(self, progress: Callable[[float, str], object] | None) -> dict[str, Any]:
        """Returns the summary."""
        status = self._run(progress)
        for note in self.notes:
            if note.startswith(_library.WARNING_PREFIX):
                warn(note.removeprefix(_library.WARNING_PREFIX))
        failure = translate(self._told.get(_library.FAILURE, ""))
        if status == _library.BAD_INPUT:
            raise ValueError(failure)
        if status == _library.OUT_OF_MEMORY:
            raise MemoryError(failure)
        if status == _library.LIMIT_NOT_MET:
            warn(failure, LimitWarning)
        elif status != _library.OK:
            raise OSError(failure)

        # Python's strings are large, so they are made only now that the library's memory is free.
        if self._names is not None:
            letters, ends = self._names
            bounds = itertools.pairwise(itertools.chain([0], map(int, ends)))
            self.ids = [letters[start:end].decode(errors="surrogateescape") for start, end in bounds]
        if progress is not None:
            progress(1.0, "done")
        summary: dict[str, Any] = json.loads(self._told[_library.SUMMARY])
        return summary

    @abc.abstractmethod
    def _takers(self) -> dict[str, Any]:
        """The job's callbacks that get the result."""

    def _hear(self, kind: int, text: str) -> None:
        self._told[kind] = text
        if kind == _library.NOTE:
            self.notes.append(translate(text))
            _log.info("%s", self.notes[-1])
        elif kind == _library.DETAIL:
            _log.debug("%s", text)

    def _run(self, progress: Callable[[float, str], object] | None) -> int:
        """Returns the library's status. The log and progress are called on the caller's thread."""
        worker = threading.Thread(target=self._guarded(self._work), name="terapart", daemon=True)
        try:
            worker.start()
            while True:
                match self._events.get():
                    case ("told", kind, text):
                        self._hear(kind, text)
                    case ("progress", fraction, phase) if progress is not None:
                        progress(fraction, phase)
                    case ("failed", error):
                        raise error
                    case ("ended", status):
                        return int(status)
        finally:
            self._is_cancelled = True
            if worker.is_alive():
                worker.join(_PATIENCE)

    def _work(self) -> None:
        graph = self._graph
        lent = self._arguments.tables + ([graph.table] if graph.table else [])
        tables = [_library.Table.over(table.name, table.batches) for table in lent]
        job = _library.Job(
            size=ctypes.sizeof(_library.Job),
            arguments=(ctypes.c_char_p * (len(self._words) + 1))(*self._words, None),
            layout=graph.layout,
            matrix_order=graph.order,
            first=_library.Array.over(graph.first),
            second=_library.Array.over(graph.second),
            values=_library.Array.over(graph.values),
            take_ids=_library.TakeIds(self._guarded(self._take_ids)),
            tell=_library.Tell(self._guarded(self._tell)),
            progress=_library.Progress(self._progress),
            weights_per_vertex=self._arguments.weights_per_vertex,
            tables=(_library.Table * len(tables))(*tables),
            table_count=len(tables),
            **self._takers(),
            **{field: _library.Array.over(numbers) for field, numbers in self._arguments.arrays.items()},
        )
        self._events.put(("ended", _library.library().terapart_run(ctypes.byref(job))))

    def _guarded(self, function: Callable[..., None]) -> Callable[..., None]:
        """ctypes would print an exception of a callback, and go on as if there had been none."""
        def guarded(*arguments: Any) -> None:
            try:
                function(*arguments)
            except BaseException as error:
                self._events.put(("failed", error))
        return guarded

    def _take_ids(self, _: int, numbers: Any, count: int, text: int | None) -> None:
        values = np.ctypeslib.as_array(numbers, (count,)).copy()
        if text is None:
            self.ids = values
        else:
            self._names = (ctypes.c_char * int(values[-1])).from_address(text).raw, values

    def _tell(self, _: int, kind: int, text: bytes) -> None:
        self._events.put(("told", kind, text.decode()))

    def _progress(self, _: int, fraction: float, phase: bytes) -> int:
        self._events.put(("progress", fraction, phase.decode()))
        return self._is_cancelled


class PartitionCall(Call):
    def __init__(self, graph: Graph, arguments: Arguments) -> None:
        super().__init__(graph, arguments)
        self._batches: list[NDArray[np.int32]] = []

    def blocks(self) -> NDArray[np.int32]:
        return self._batches[0] if len(self._batches) == 1 else np.concatenate(self._batches)

    def _takers(self) -> dict[str, Any]:
        return {"take_blocks": _library.TakeBlocks(self._guarded(self._take_blocks))}

    def _take_blocks(self, _: int, blocks: Any, count: int) -> None:
        self._batches.append(_copy_of(blocks, count))


class OrderCall(Call):
    perm: NDArray[np.int32]
    iperm: NDArray[np.int32]
    tree: NDArray[np.int32]

    def _takers(self) -> dict[str, Any]:
        return {"take_order": _library.TakeOrder(self._guarded(self._take_order))}

    def _take_order(self, _: int, perm: Any, iperm: Any, count: int, tree: Any, nodes: int) -> None:
        self.perm, self.iperm, self.tree = _copy_of(perm, count), _copy_of(iperm, count), _copy_of(tree, nodes, 3)


def _copy_of(numbers: Any, *shape: int) -> NDArray[np.int32]:
    return np.ctypeslib.as_array(numbers, shape).copy() if all(shape) else np.empty(shape, np.int32)
