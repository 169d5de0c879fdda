"""PyG's graphs and torch's sparse tensors as input, and our clusters in PyG's ClusterLoader."""
import io
import unittest
import warnings

import numpy as np
import torch
import torch_geometric
from torch_geometric import EdgeIndex
from torch_geometric.data import Data, HeteroData
from torch_geometric.loader import ClusterLoader
from torch_geometric.nn import GCN
from torch_geometric.utils import stochastic_blockmodel_graph

import terapart
from terapart.pyg import ClusterData

# Directed, with a repeat and a loop. Of 9 nodes, the last two are in no edge.
AWKWARD = torch.tensor([[4, 0, 2, 1, 0, 3, 3, 5, 6], [0, 2, 4, 3, 2, 5, 3, 1, 0]])


def cut_of(blocks, edges):
    return len({frozenset(edge) for edge in edges.T.tolist() if blocks[edge[0]] != blocks[edge[1]]})


def numbered(edges, nodes, **attributes):
    return Data(edge_index=edges, x=torch.arange(nodes)[:, None], edge_attr=torch.arange(edges.shape[1]), **attributes)


def edges_of(batch):
    """Each as its id, and the original ids of its ends."""
    return sorted(zip(batch.edge_attr.tolist(), *batch.x[:, 0][batch.edge_index].tolist()))


def communities():
    """The first is dense, and has most of the training nodes."""
    torch.manual_seed(0)
    chances = torch.full((4, 4), 0.001) + torch.diag(torch.tensor([0.06, 0.02, 0.02, 0.02]))
    labels = torch.arange(2000) // 500
    return Data(edge_index=stochastic_blockmodel_graph([500] * 4, chances), y=labels,
                x=torch.randn(2000, 4) + torch.eye(4)[labels],
                train_mask=torch.rand(2000) < torch.where(labels == 0, 0.6, 0.1))


class Case(unittest.TestCase):
    def setUp(self):
        warnings.simplefilter("error", terapart.InputWarning)
        warnings.simplefilter("error", terapart.LimitWarning)
        warnings.filterwarnings("error", "Weights only load failed")


class Input(Case):
    def test_each_form_has_its_own_number_of_nodes(self):
        matrix = torch.sparse_coo_tensor(AWKWARD, torch.ones(9, requires_grad=True), (9, 9))
        forms = [Data(edge_index=AWKWARD, num_nodes=9), numbered(AWKWARD.int(), 9),
                 EdgeIndex(AWKWARD, sparse_size=(9, 9)), EdgeIndex(AWKWARD, sparse_size=(None, 9)),
                 Data(edge_index=EdgeIndex(AWKWARD), num_nodes=9), numbered(AWKWARD, 9, node_types=torch.zeros(9)),
                 matrix, matrix.coalesce(), matrix.detach().to_sparse_csr(), matrix.detach().to_sparse_csc()]
        for form in forms:
            result = terapart.partition(form, 3)
            self.assertEqual(np.bincount(result.blocks).tolist(), [3, 3, 3])
            self.assertEqual(result.cut, cut_of(result.blocks, AWKWARD))
            self.assertEqual(len(terapart.order(form).perm), 9)

    def test_a_tensor_as_the_number_of_vertices(self):
        self.assertEqual(len(terapart.partition(AWKWARD, 2, num_vertices=AWKWARD.max() + 3).blocks), 9)
        self.assertEqual(len(terapart.partition(EdgeIndex(AWKWARD), 2).blocks), 7)
        with self.assertRaisesRegex(ValueError, "the graph has 9 nodes"):
            terapart.partition(numbered(AWKWARD, 9), 2, num_vertices=torch.tensor(8))

    def test_weights(self):
        matrix = torch.sparse_coo_tensor([[1, 0, 0], [0, 1, 1]], [1.0, 7.0, -2.0], (2, 2))
        self.assertEqual(terapart.partition(matrix, 2, edge_weights=True).cut, 5)
        self.assertEqual(terapart.partition(matrix.to_sparse_csr(), 2, edge_weights=True).cut, 5)
        self.assertEqual(terapart.partition(matrix, 2, edge_weights=[1, 10, 20]).cut, 30)
        path = Data(edge_index=torch.tensor([[0, 1, 2], [1, 2, 3]]), edge_weight=torch.tensor([4, 5, 6]),
                    cost=torch.tensor([3, 1, 1, 1]), num_nodes=4)
        self.assertEqual(terapart.partition(path, 2, edge_weights="edge_weight", vertex_weights="cost").cut, 4)

    def test_types_follow_each_other_as_in_to_homogeneous(self):
        data = HeteroData()
        data["user"].num_nodes, data["none"].num_nodes, data["item"].num_nodes = 30, 0, 20
        data["user", "buys", "item"].edge_index = torch.stack([torch.arange(28), torch.arange(28) % 17])
        data["item", "like", "item"].edge_index = torch.stack([torch.arange(16), torch.arange(16) + 1])
        data["user", "has", "none"].edge_index = torch.empty(2, 0, dtype=torch.long)
        result = terapart.partition(data, 5)
        self.assertEqual(len(result.blocks), 50)
        self.assertEqual(result.cut, cut_of(result.blocks, data.to_homogeneous().edge_index))
        self.assertEqual(len(ClusterData(data.to_homogeneous(), 2)), 2)
        data["user"].num_nodes = 20
        with self.assertRaisesRegex(ValueError, "20 nodes of the type 'user'"):
            terapart.partition(data, 5)

    def test_what_is_unclear(self):
        with self.assertWarnsRegex(terapart.InputWarning, "partition_table"):
            terapart.partition(Data(edge_index=AWKWARD * 10, num_nodes=61), 2)
        with self.assertWarnsRegex(terapart.InputWarning, "HeteroData"):
            terapart.partition(EdgeIndex(AWKWARD, sparse_size=(7, 9)), 2)
        with self.assertRaisesRegex(ValueError, "no edge_index"):
            terapart.partition(Data(num_nodes=3), 2)
        with self.assertRaisesRegex(ValueError, "square"):
            terapart.partition(torch.ones(2, 5).to_sparse(), 2)


class Clusters(Case):
    def test_batches_are_the_subgraphs_of_their_clusters(self):
        random = torch.randint(0, 290, (2, 2000), generator=torch.Generator().manual_seed(0))
        looped = torch.cat([AWKWARD, torch.tensor([[6, 7], [6, 7]])], dim=1)
        graphs = [numbered(looped, 9), numbered(looped.int(), 9), numbered(random, 300),
                  numbered(EdgeIndex(random, sparse_size=(300, 300)), 300)]
        for data in graphs:
            for sparse_format in ("csr", "csc"):
                clusters = ClusterData(data, 3, sparse_format=sparse_format, balance_edges=None)
                blocks = torch.from_numpy(clusters.result.blocks)
                plain = numbered(data.edge_index.long().clone(), data.num_nodes)
                for chosen in ([0], [1], [2], [2, 0], [0, 1, 2]):
                    batch, = ClusterLoader(clusters, batch_sampler=[chosen])
                    expected = plain.subgraph(torch.isin(blocks, torch.tensor(chosen)))
                    self.assertEqual(sorted(batch.x.tolist()), expected.x.tolist())
                    self.assertEqual(edges_of(batch), edges_of(expected))
                self.assertEqual(edges_of(clusters[1]), edges_of(plain.subgraph(blocks == 1)))

    def test_a_cluster_without_edges_is_a_warning(self):
        with self.assertWarnsRegex(terapart.InputWarning, "2 of the 2 clusters have no edges"):
            clusters = ClusterData(numbered(AWKWARD[:, :0], 4), 2, num_vertices=4)
        self.assertEqual((clusters[0].num_nodes, clusters[0].num_edges), (2, 0))

    def test_edges_between_clusters_can_stay(self):
        clusters = ClusterData(numbered(AWKWARD, 9), 2, keep_inter_cluster_edges=True, balance_edges=None)
        self.assertEqual(sorted(torch.cat([clusters[0].edge_attr, clusters[1].edge_attr]).tolist()), list(range(9)))

    def test_nodes_training_nodes_and_edges_are_balanced(self):
        data = communities()

        def excess(clusters, weights):
            sums = np.bincount(clusters.result.blocks, weights)
            return sums.max() / np.ceil(sums.mean()) - 1

        degrees = np.bincount(data.edge_index[0], minlength=2000)
        clusters = ClusterData(data, 8)
        self.assertLessEqual(excess(clusters, None), 0.03)
        self.assertLessEqual(excess(clusters, data.train_mask.numpy()), 0.03)
        self.assertLessEqual(excess(clusters, degrees), 0.1)
        unbalanced = ClusterData(data, 8, train_mask=False, balance_edges=None)
        self.assertGreater(excess(unbalanced, data.train_mask.numpy()), 0.5)
        self.assertGreater(excess(unbalanced, degrees), 0.3)

    def test_clusters_can_be_saved(self):
        clusters, file = ClusterData(numbered(AWKWARD, 9), 1), io.BytesIO()
        torch.save(clusters, file)
        file.seek(0)
        self.assertEqual(edges_of(torch.load(file, weights_only=False)[0]), edges_of(numbered(AWKWARD, 9)))

    def test_refusals(self):
        data = numbered(AWKWARD, 9)
        for given, options, cause in [(HeteroData(), {}, "to_homogeneous"), (AWKWARD, {}, "must be a Data"),
                                      (data, {"save_dir": "."}, "no option 'save_dir'"),
                                      (data, {"train_mask": torch.tensor([0, 4])}, "truth value")]:
            with self.assertRaisesRegex(ValueError, cause):
                ClusterData(given, 2, **options)

    def test_cluster_gcn_learns(self):
        data = communities()
        loader = ClusterLoader(ClusterData(data, 8), batch_size=2, shuffle=True, num_workers=1)
        model = GCN(4, hidden_channels=16, num_layers=2, out_channels=4)
        optimizer = torch.optim.Adam(model.parameters(), lr=0.03)
        for _ in range(10):
            for batch in loader:
                optimizer.zero_grad()
                scores = model(batch.x, batch.edge_index)[batch.train_mask]
                torch.nn.functional.cross_entropy(scores, batch.y[batch.train_mask]).backward()
                optimizer.step()
        is_right = model(data.x, data.edge_index).argmax(dim=1) == data.y
        self.assertGreater(is_right[~data.train_mask].float().mean(), 0.9)


if __name__ == "__main__":
    print("PyG", torch_geometric.__version__, "on torch", torch.__version__, flush=True)
    unittest.main()
