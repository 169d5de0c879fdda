import runpy
import sys
from pathlib import Path

import numpy as np

EXAMPLE = str(Path(__file__).parents[2] / "examples" / "shards.py")


def test_the_shards_are_balanced_and_add_up_to_the_graph(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", [EXAMPLE, "4", str(tmp_path)])
    edges, is_training = runpy.run_path(EXAMPLE, run_name="__main__")["made_up_graph"](20_000)
    shards = [np.load(tmp_path / f"shard-{worker}.npz") for worker in range(4)]

    assert max(shard["is_training"].sum() for shard in shards) <= 1.03 * np.ceil(is_training.sum() / 4)
    joined = np.concatenate([shard["global_ids"][shard["edge_index"]] for shard in shards], axis=1)
    assert sorted(joined.T.tolist()) == sorted(edges.T.tolist())
