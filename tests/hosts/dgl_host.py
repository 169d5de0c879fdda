"""DGL's graphs as input, and our partition folder against DGL's own, both read by DGL's loader."""
import contextlib
import io
import json
import tempfile
import unittest
import warnings
from pathlib import Path

import dgl
import numpy as np
import torch

import terapart
import terapart.dgl


def numbered(graph):
    for name in graph.ntypes:
        graph.nodes[name].data["id"] = torch.arange(graph.num_nodes(name))
    for name in graph.canonical_etypes:
        graph.edges[name].data["id"] = torch.arange(graph.num_edges(name))
    return graph


def ends(sources, targets, count):
    """Directed, with repeats and loops. Low targets are frequent, and the last nodes are in no edge."""
    return torch.randint(0, sources - 3, (count,)), (torch.rand(count) ** 2 * (targets - 3)).long()


def plain():
    graph = numbered(dgl.graph(ends(600, 600, 1500), num_nodes=600))
    graph.ndata["train_mask"] = torch.arange(600) < 100
    return graph


def typed(**more_nodes):
    edges = {("user", "buys", "item"): ends(400, 200, 900), ("item", "like", "item"): ends(200, 200, 300)}
    edges |= {("user", "has", name): ([], []) for name in more_nodes}
    graph = numbered(dgl.heterograph(edges, {"user": 400, "item": 200, **more_nodes}))
    graph.nodes["user"].data["train_mask"] = torch.arange(400) < 80
    return graph


def by_type(mapping, names):
    return mapping if isinstance(mapping, dict) else {names[0]: mapping}


class Folder:
    """What DGL's loader finds in a partition folder, under the original ids."""

    def __init__(self, write, graph, parts, **options):
        with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
            nodes, edges = write(graph, "g", parts, folder, return_mapping=True, **options)
            path = Path(folder, "g.json")
            self.configuration = json.loads(path.read_text())
            self.parts = [dgl.distributed.load_partition(str(path), part) for part in range(parts)]
        self.graph, self.book = graph, self.parts[0][3]
        self.node_ids, self.edge_ids = by_type(nodes, graph.ntypes), by_type(edges, graph.canonical_etypes)

    def nodes_of(self, part):
        types, ids = self.book.map_to_per_ntype(part.ndata[dgl.NID])
        return self._originals(self.graph.ntypes, self.node_ids, types, ids)

    def edges_of(self, part):
        types, ids = self.book.map_to_per_etype(part.edata[dgl.EID])
        return self._originals(self.graph.canonical_etypes, self.edge_ids, types, ids)

    def contents(self, number):
        part = self.parts[number][0]
        nodes = self.nodes_of(part)
        sources, targets = ([nodes[node] for node in end.tolist()] for end in part.edges())
        return (sorted(zip(nodes, part.ndata["inner_node"].tolist(), part.ndata["part_id"].tolist())),
                sorted(zip(self.edges_of(part), sources, targets, part.edata["inner_edge"].tolist())))

    def blocks(self):
        found = []
        for name in self.graph.ntypes:
            ids = self.node_ids[name]
            found.append(self.book.nid2partid(torch.arange(len(ids)), name)[ids.argsort()])
        return torch.cat(found)

    @staticmethod
    def _originals(names, mapping, types, ids):
        return [(names[kind], int(mapping[names[kind]][each])) for kind, each in zip(types.tolist(), ids.tolist())]


class Dgl(unittest.TestCase):
    def setUp(self):
        torch.manual_seed(0)
        warnings.simplefilter("error", terapart.InputWarning)
        warnings.simplefilter("error", terapart.LimitWarning)

    def test_graphs_as_input(self):
        for graph in (plain(), plain().int(), plain().formats("csc"), typed(none=0, alone=2)):
            result = terapart.partition(graph, 4)
            edges = zip(*(end.tolist() for end in dgl.to_homogeneous(graph.formats("coo")).edges()))
            cut = {frozenset(edge) for edge in edges if result.blocks[edge[0]] != result.blocks[edge[1]]}
            self.assertEqual((len(result.blocks), result.cut), (graph.num_nodes(), len(cut)))
        path = dgl.graph(([2, 0, 1], [3, 1, 2]))
        path.ndata["cost"], path.edata["w"] = torch.tensor([3, 1, 1, 1]), torch.tensor([6, 4, 5])
        for graph in (path, path.formats("csc")):
            self.assertEqual(terapart.partition(graph, 2, vertex_weights="cost", edge_weights="w").cut, 4)

    def test_the_folder_is_that_of_dgl_for_the_same_blocks(self):
        for graph in (plain(), typed()):
            for hops in (1, 2, 3):
                theirs = Folder(dgl.distributed.partition_graph, graph, 3, num_hops=hops, part_method="random")
                ours = Folder(terapart.dgl.partition_graph, graph, 3, num_hops=hops, fixed=theirs.blocks(), epsilon=1.0)
                self.assertEqual(ours.configuration | {"part_method": "random"}, theirs.configuration)
                for part in range(3):
                    self.assertEqual(ours.contents(part), theirs.contents(part))
                    self.assertEqual(self.types_of(ours.parts[part]), self.types_of(theirs.parts[part]))

    def test_awkward_graphs_come_back_whole(self):
        tiny = numbered(dgl.graph(([0, 0, 1], [1, 1, 1]), num_nodes=3))
        named = numbered(dgl.heterograph({("user", "knows", "user"): ends(50, 50, 200)}))
        no_edges = numbered(dgl.graph(([], []), num_nodes=4))
        cases = [(tiny, 3), (tiny, 1), (named, 2), (no_edges, 2), (plain().int(), 4), (typed(none=0, alone=2), 4),
                 (typed(), 1), (typed(zero=0), 2)]
        for graph, parts in cases:
            with self.subTest(graph=graph, parts=parts):
                self.check_whole(Folder(terapart.dgl.partition_graph, graph, parts, balance_edges=False,
                                        num_vertices=graph.num_nodes()))

    def test_nodes_training_nodes_and_edges_are_balanced(self):
        for graph, mask in ((plain(), "_N/train_mask"), (typed(), "user/train_mask")):
            parts = Folder(terapart.dgl.partition_graph, graph, 4).parts
            loads = np.array([[int(part.ndata["inner_node"].sum()), int(part.edata["inner_edge"].sum()),
                               int(features[mask].sum())] for part, features, *_ in parts])
            self.assertLessEqual((loads.max(axis=0) / loads.mean(axis=0)).max(), 1.03)

    def test_refusals(self):
        slashed = dgl.heterograph({("a/b", "to", "c"): ([0, 1], [0, 1])})
        block = dgl.to_block(plain(), torch.arange(600))
        for graph, options, cause in [(slashed, {}, "'a/b'"), (block, {}, "block_to_graph"),
                                      (plain(), {"num_hops": 0}, "num_hops"),
                                      (plain(), {"balance_edges": 0.1}, "True or False"),
                                      (plain(), {"part_method": "metis"}, "no option"),
                                      (typed(), {"train_mask": torch.ones(400)}, "dict by node type")]:
            with self.assertRaisesRegex(ValueError, cause):
                Folder(terapart.dgl.partition_graph, graph, 2, **options)

    def check_whole(self, folder):
        graph, nodes, edges = folder.graph, [], []
        for number, (part, node_features, edge_features, *_) in enumerate(folder.parts):
            own_nodes = [node for node, is_own in zip(folder.nodes_of(part), part.ndata["inner_node"]) if is_own]
            own_edges = [edge for edge, is_own in zip(folder.edges_of(part), part.edata["inner_edge"]) if is_own]
            self.assertEqual(own_nodes, [(name, each) for name in graph.ntypes
                                         for each in node_features[f"{name}/id"].tolist()])
            self.assertEqual(own_edges, [(name, each) for name in graph.canonical_etypes
                                         for each in edge_features[f"{':'.join(name)}/id"].tolist()])
            nodes += own_nodes
            edges += [edge[:3] for edge in folder.contents(number)[1] if edge[3]]
        self.assertEqual(sorted(nodes), [(name, each) for name in graph.ntypes for each in graph.nodes(name).tolist()])
        self.assertEqual(sorted(edges), [
            ((name, each), (name[0], source), (name[2], target)) for name in graph.canonical_etypes
            for each, (source, target) in enumerate(zip(*(end.tolist() for end in graph.edges(etype=name))))])

    @staticmethod
    def types_of(loaded):
        part, node_features, edge_features, *_ = loaded
        tables = (part.ndata, part.edata, node_features, edge_features)
        return [{name: values.dtype for name, values in table.items()} for table in tables]


if __name__ == "__main__":
    print("DGL", dgl.__version__, "on torch", torch.__version__, flush=True)
    unittest.main()
