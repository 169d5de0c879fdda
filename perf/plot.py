"""Draws a table of cuts:  python3 perf/plot.py perf/cut_against_time.tsv > docs/cut-against-time.svg"""
import csv
import math
import sys
from typing import Callable, Iterator, NamedTuple

PANEL, HEIGHT, LEFT, TOP, BOTTOM = 300, 340, 58, 30, 260
OURS = "#1f5fbf"
PEERS = {"gpmetis": "#555", "ParMETIS": "#555", "Scotch": "#4d9e4d",
         "KaMinPar terapart": "#f0c04b", "KaMinPar terapart-eco": "#e07b1f", "KaMinPar strong": "#a3320b"}
BLOCKS = 64


class Axis(NamedTuple):
    title: str
    ticks: tuple[float, ...]
    scale: Callable[[float], float]


# By the title of a table's last column.
AXES = {
    "seconds": Axis("seconds", (0.1, 0.3, 1, 3, 10, 30), math.log),
    "moved": Axis("percent of the vertices moved", (0, 10, 20, 30, 40), float),
}


class Run(NamedTuple):
    graph: str
    name: str
    cut: int
    price: float


def text(x: float, y: float, words: object, anchor: str = "middle") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{words}</text>'


def dot(x: float, y: float, name: str) -> str:
    radius = 5 if name in PEERS else 3
    return f'<circle cx="{x:.0f}" cy="{y:.0f}" r="{radius}" fill="{PEERS.get(name, OURS)}"/>'


def panel(runs: list[Run], axis: Axis) -> Iterator[str]:
    least, most = min(run.cut for run in runs), max(run.cut for run in runs)
    step = next(size * 10 ** power for power in range(9) for size in (1, 2, 5) if 6 * size * 10 ** power > most - least)
    cuts = range(least // step * step, most + step, step)
    first, last = axis.scale(axis.ticks[0]), axis.scale(axis.ticks[-1])

    def x_of(price: float) -> float:
        return LEFT + (PANEL - LEFT - 16) * (axis.scale(price) - first) / (last - first)

    def y_of(cut: int) -> float:
        return BOTTOM - (BOTTOM - TOP) * (cut - cuts[0]) / (cuts[-1] - cuts[0])

    middle = (x_of(axis.ticks[0]) + x_of(axis.ticks[-1])) / 2
    yield text(middle, TOP - 12, f"{runs[0].graph}: cut at k={BLOCKS}")
    yield text(middle, BOTTOM + 36, axis.title)
    for tick in axis.ticks:
        yield text(x_of(tick), BOTTOM + 18, tick)
    for cut in cuts:
        yield f'<path d="M{LEFT} {y_of(cut):.0f}H{x_of(axis.ticks[-1]):.0f}" stroke="#ddd"/>'
        yield text(LEFT - 6, y_of(cut) + 4, cut, "end")
    ours = sorted((run for run in runs if run.name not in PEERS), key=lambda run: run.price)
    points = " ".join(f"{x_of(run.price):.0f},{y_of(run.cut):.0f}" for run in ours)
    yield f'<polyline points="{points}" fill="none" stroke="{OURS}" stroke-width="2"/>'
    yield from (dot(x_of(run.price), y_of(run.cut), run.name) for run in runs)
    for run in ours:
        if preset := run.name.partition(" -P ")[2]:
            drop = -6 if run is ours[0] else 13
            yield text(x_of(run.price) - 3, y_of(run.cut) + drop, preset, "end")


def main() -> None:
    with open(sys.argv[1]) as table:
        heading, *rows = csv.reader(table, delimiter="\t")
    runs = [Run(graph, name, int(cut), float(price)) for graph, name, cut, price in rows]
    graphs = list(dict.fromkeys(run.graph for run in runs))
    print(f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {PANEL * len(graphs)} {HEIGHT}"',
          'font-family="sans-serif" font-size="12"><rect width="100%" height="100%" fill="white"/>')
    for index, graph in enumerate(graphs):
        shapes = panel([run for run in runs if run.graph == graph], AXES[heading[-1]])
        print(f'<g transform="translate({index * PANEL})">', *shapes, "</g>", sep="\n")
    x = LEFT
    for name in ["terapart", *(peer for peer in PEERS if any(run.name == peer for run in runs))]:
        print(dot(x, HEIGHT - 18, name), text(x + 10, HEIGHT - 14, name, "start"))
        x += 45 + 7 * len(name)
    print("</svg>")


if __name__ == "__main__":
    main()
