"""Draws cut_against_time.tsv:  python3 perf/cut_against_time.py > docs/cut-against-time.svg"""
import csv
import math
from pathlib import Path
from typing import Iterator, NamedTuple

PANEL, HEIGHT, LEFT, TOP, BOTTOM = 300, 340, 52, 30, 260
SECONDS = (0.01, 0.1, 1, 10, 100)
OURS = "#1f5fbf"
PEERS = {"gpmetis": "#555", "KaMinPar default": "#e9a23b", "KaMinPar strong": "#b5480e",
         "Mt-KaHyPar default": "#6cbf6c", "Mt-KaHyPar quality": "#8a4fb0"}


class Run(NamedTuple):
    graph: str
    name: str
    cut: int
    seconds: float


def text(x: float, y: float, words: object, anchor: str = "middle") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{words}</text>'


def dot(x: float, y: float, name: str) -> str:
    radius = 5 if name in PEERS else 3
    return f'<circle cx="{x:.0f}" cy="{y:.0f}" r="{radius}" fill="{PEERS.get(name, OURS)}"/>'


def panel(runs: list[Run]) -> Iterator[str]:
    least, most = min(run.cut for run in runs), max(run.cut for run in runs)
    step = next(size * 10 ** power for power in range(9) for size in (1, 2, 5) if 6 * size * 10 ** power > most - least)
    cuts = range(least // step * step, most + step, step)

    def x_of(seconds: float) -> float:
        return LEFT + (PANEL - LEFT - 16) * math.log(seconds / SECONDS[0], SECONDS[-1] / SECONDS[0])

    def y_of(cut: int) -> float:
        return BOTTOM - (BOTTOM - TOP) * (cut - cuts[0]) / (cuts[-1] - cuts[0])

    yield text(x_of(1), TOP - 12, f"{runs[0].graph}: cut at k=8")
    yield text(x_of(1), BOTTOM + 36, "seconds")
    for seconds in SECONDS:
        yield text(x_of(seconds), BOTTOM + 18, seconds)
    for cut in cuts:
        yield f'<path d="M{LEFT} {y_of(cut):.0f}H{x_of(SECONDS[-1]):.0f}" stroke="#ddd"/>'
        yield text(LEFT - 6, y_of(cut) + 4, cut, "end")
    points = " ".join(f"{x_of(run.seconds):.0f},{y_of(run.cut):.0f}" for run in runs if run.name not in PEERS)
    yield f'<polyline points="{points}" fill="none" stroke="{OURS}" stroke-width="2"/>'
    yield from (dot(x_of(run.seconds), y_of(run.cut), run.name) for run in runs)


def main() -> None:
    with Path(__file__).with_suffix(".tsv").open() as table:
        rows = csv.DictReader(table, delimiter="\t")
        runs = [Run(row["graph"], row["run"], int(row["cut"]), float(row["seconds"])) for row in rows]
    graphs = list(dict.fromkeys(run.graph for run in runs))
    print(f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {PANEL * len(graphs)} {HEIGHT}"',
          'font-family="sans-serif" font-size="12"><rect width="100%" height="100%" fill="white"/>')
    for index, graph in enumerate(graphs):
        shapes = panel([run for run in runs if run.graph == graph])
        print(f'<g transform="translate({index * PANEL})">', *shapes, "</g>", sep="\n")
    for index, name in enumerate(["terapart", *PEERS]):
        x = 30 + 145 * index
        print(dot(x, HEIGHT - 18, name), text(x + 10, HEIGHT - 14, name, "start"))
    print("</svg>")


if __name__ == "__main__":
    main()
