#!/usr/bin/env python3
"""Runs terapart on a seeded sample of awkward inputs, and prints those that take longest against a path."""

import argparse
import math
import random
import resource
import subprocess
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

Edges = Iterable[tuple[int, int]]


def grid(n: int) -> Edges:
    side = math.isqrt(n)
    yield from ((v - 1, v) for v in range(n) if v % side)
    yield from ((v - side, v) for v in range(side, n))


SHAPES: dict[str, Callable[[int, random.Random], Edges]] = {
    "path": lambda n, _: ((v - 1, v) for v in range(1, n)),
    "pairs": lambda n, _: ((v - 1, v) for v in range(1, n, 2)),
    "star": lambda n, _: ((0, v) for v in range(1, n)),
    "grid": lambda n, _: grid(n),
    "cliques": lambda n, _: ((u, v) for v in range(n) for u in range(v - v % 7, v)),
    "comb": lambda n, _: ((v - 1 if v % 50 else v - 50, v) for v in range(1, n)),
    "tree": lambda n, chance: ((chance.randrange(v), v) for v in range(1, n)),
    "hubs": lambda n, chance: ((chance.randrange(10), v) for v in range(10, n) for _ in range(2)),
    "random": lambda n, chance: ((chance.randrange(v), v) for v in range(1, n) for _ in range(3)),
}
WEIGHTS: dict[str, Callable[[int, random.Random], list[int]]] = {
    "equal": lambda n, _: [1] * n,
    "to-20": lambda n, chance: [chance.randint(1, 20) for _ in range(n)],
    "to-a-million": lambda n, chance: [chance.randint(1, 10**6) for _ in range(n)],
    "one-too-heavy": lambda n, _: [2 * n] + [1] * (n - 1),
}
OPTIONS = ["", "-e 0", "--contiguous", "-e 0 --contiguous", "--min-epsilon 0.01"]
SIZES = [(134, 134), (1118, 373), (1728, 64), (20000, 16), (51000, 1000), (100000, 16)]


class Case(NamedTuple):
    shape: str
    weights: str
    vertices: int
    blocks: int
    options: str


def write(case: Case, path: Path) -> int:
    """Returns the size of the graph, which is its vertices and edges together."""
    chance = random.Random(case.vertices)
    rows: list[set[int]] = [set() for _ in range(case.vertices)]
    for u, v in SHAPES[case.shape](case.vertices, chance):
        rows[u].add(v + 1)
        rows[v].add(u + 1)
    edges = sum(map(len, rows)) // 2
    weights = WEIGHTS[case.weights](case.vertices, chance)
    lines = (" ".join(map(str, [weight, *sorted(row)])) for weight, row in zip(weights, rows))
    path.write_text(f"{case.vertices} {edges} 10\n" + "\n".join(lines) + "\n")
    return case.vertices + edges


def run(arguments: argparse.Namespace, case: Case, path: Path) -> tuple[float, str]:
    """Returns the CPU seconds and how the run has ended."""
    command = [arguments.terapart, str(path), "-k", str(case.blocks), "-P", arguments.preset, "-t", "1", "--no-output"]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    try:
        done = subprocess.run(command + case.options.split(), capture_output=True, timeout=arguments.timeout)
        ending = f"exit {done.returncode}"
    except subprocess.TimeoutExpired:
        ending = "stopped"
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, ending


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--terapart", default="artifacts/terapart")
    parser.add_argument("--preset", default="fast")
    parser.add_argument("--cases", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--shown", type=int, default=15)
    parser.add_argument("--timeout", type=float, default=5, help="seconds after which a run is stopped")
    arguments = parser.parse_args()

    chance = random.Random(arguments.seed)
    results = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "input.graph")
        for _ in range(arguments.cases):
            shape, weights = chance.choice(list(SHAPES)), chance.choice(list(WEIGHTS))
            case = Case(shape, weights, *chance.choice(SIZES), chance.choice(OPTIONS))
            size = write(case, path)
            seconds, ending = run(arguments, case, path)
            plain = Case("path", "equal", max(case.vertices, size // 2), case.blocks, "")
            write(plain, path)
            results.append((seconds / run(arguments, plain, path)[0], seconds, ending, case))

    for ratio, seconds, ending, case in sorted(results, reverse=True)[:arguments.shown]:
        print(f"{ratio:6.1f} times a path  {seconds:5.2f} s  {ending:7}  {case.shape}, weights {case.weights}, "
              f"n={case.vertices}, -k {case.blocks} {case.options}")
    print(f"{sum(result[2] == 'exit 0' for result in results)} of {len(results)} runs have met their limits")


if __name__ == "__main__":
    main()
