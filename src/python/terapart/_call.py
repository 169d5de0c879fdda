"""One call of terapart_run. It runs on a thread of its own, since only the main thread hears Ctrl-C."""

import ctypes
import os
import queue
import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _library
from ._arguments import Arguments
from ._graphs import Graph

# A step that cannot be cancelled is left to end by itself after so many seconds.
_PATIENCE = 1.5


class Call:
    def __init__(self, graph: Graph, arguments: Arguments) -> None:
        self.blocks: list[NDArray[np.int32]] = []
        self.ids: NDArray[np.uint64] | list[Any] | None = graph.nodes
        self._graph = graph
        self._arguments = arguments
        words = arguments.words + ([] if graph.path is None else ["--", graph.path])
        self._words = [os.fsencode(word) for word in words]
        if any(b"\0" in word for word in self._words):
            raise ValueError("a path or an option holds a null character")
        self._events: queue.SimpleQueue[tuple[Any, ...]] = queue.SimpleQueue()
        self._is_cancelled = False

    def run(self, hear: Callable[[int, str], None], progress: Callable[[float, str], object] | None) -> int:
        """Returns the library's status. Both functions are called on the caller's thread."""
        worker = threading.Thread(target=self._guarded(self._work), name="terapart", daemon=True)
        try:
            worker.start()
            while True:
                match self._events.get():
                    case ("told", kind, text):
                        hear(kind, text)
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
        job = _library.Job(
            size=ctypes.sizeof(_library.Job),
            arguments=(ctypes.c_char_p * (len(self._words) + 1))(*self._words, None),
            layout=graph.layout,
            matrix_order=graph.order,
            first=_library.Array.over(graph.first),
            second=_library.Array.over(graph.second),
            values=_library.Array.over(graph.values),
            take_blocks=_library.TakeBlocks(self._guarded(self._take_blocks)),
            take_ids=_library.TakeIds(self._guarded(self._take_ids)),
            tell=_library.Tell(self._guarded(self._tell)),
            progress=_library.Progress(self._progress),
            weights_per_vertex=self._arguments.weights_per_vertex,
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

    def _take_blocks(self, _: int, blocks: Any, count: int) -> None:
        self.blocks.append(np.ctypeslib.as_array(blocks, (count,)).copy())

    def _take_ids(self, _: int, numbers: Any, count: int, text: int | None) -> None:
        values = np.ctypeslib.as_array(numbers, (count,))
        if text is None:
            self.ids = values.copy()
            return
        ends = values.tolist()
        letters = (ctypes.c_char * ends[-1]).from_address(text).raw
        self.ids = [letters[start:end].decode(errors="surrogateescape") for start, end in zip([0, *ends], ends)]

    def _tell(self, _: int, kind: int, text: bytes) -> None:
        self._events.put(("told", kind, text.decode()))

    def _progress(self, _: int, fraction: float, phase: bytes) -> int:
        self._events.put(("progress", fraction, phase.decode()))
        return self._is_cancelled
