"""The mini-batch loaders, against PyTorch Geometric's utilities on the graph in memory."""
import itertools
import multiprocessing
import pickle
import warnings

import numpy as np
import torch
from torch_geometric.nn import GraphSAGE
from torch_geometric.utils import k_hop_subgraph, subgraph

import slim_stream as slim
from harness import main
from slim_stream.pyg import LinkNeighborLoader, NeighborLoader
from support import Case, random_pairs

PAIRS = random_pairs(4, edges=900)
PAIRS[:, ::2] = PAIRS[::-1, ::2].copy()
PAIRS = np.hstack([PAIRS, [[0, 9], [0, 9]]])
X = np.random.default_rng(1).random((300, 3), np.float32)


def arcs(edge_index):
    return sorted(map(tuple, edge_index.T.tolist()))


def weighted_arcs(edge_index, weights):
    return sorted(zip(*edge_index.tolist(), weights.tolist()))


def note_process(batch):
    batch.in_worker = torch.utils.data.get_worker_info() is not None
    return batch


class Nodes(Case):
    def test_full_fanouts_give_the_k_hop_subgraph(self):
        for directed, (ids, compact) in itertools.product((False, True), (
                (PAIRS, False), (3 * PAIRS + 2, False), (3 * PAIRS + 2, True),
                (PAIRS.astype(str), False))):
            graph = slim.compress(slim.load(ids, directed=directed), 0.7)
            data = graph.to_pyg(compact=compact)
            for batch in NeighborLoader(graph, [-1, -1], batch_size=37, compact=compact):
                seeds = batch.n_id[:batch.batch_size]
                self.assertTrue(batch.validate() and torch.equal(seeds, batch.input_id))
                nodes, inner = (k_hop_subgraph(seeds, hops, data.edge_index,
                                               num_nodes=data.num_nodes)[0] for hops in (2, 1))
                self.assertEqual(sorted(batch.n_id.tolist()), nodes.tolist())
                into = torch.isin(data.edge_index[1], inner)
                self.assertEqual(weighted_arcs(batch.n_id[batch.edge_index], batch.edge_weight),
                                 weighted_arcs(data.edge_index[:, into], data.edge_weight[into]))
                self.assertEqual(np.cumsum(batch.num_sampled_nodes).tolist(),
                                 [len(seeds), len(inner), len(nodes)])
                self.assertEqual(sum(batch.num_sampled_edges), batch.num_edges)
            self.assertEqual(seeds[-1], data.num_nodes - 1)

    def test_a_model_gives_the_seeds_what_it_would_on_the_whole_graph(self):
        graph, model = slim.load(PAIRS, directed=True), GraphSAGE(3, 8, 2)
        expected = model(torch.from_numpy(X), graph.to_pyg().edge_index)
        for disjoint in False, True:
            for batch in NeighborLoader(graph, [-1, -1], x=X, batch_size=64, disjoint=disjoint):
                scores = model(batch.x, batch.edge_index,
                               num_sampled_nodes_per_hop=batch.num_sampled_nodes,
                               num_sampled_edges_per_hop=batch.num_sampled_edges)
                torch.testing.assert_close(scores[:batch.batch_size], expected[batch.input_id])

    def test_kinds_of_subgraph(self):
        graph = slim.load(PAIRS, directed=True, weights=PAIRS.sum(0) + 1.0)
        data = graph.to_pyg()

        def draw(**options):
            torch.manual_seed(1)
            return NeighborLoader(graph, [3, 2], **options)(range(20))

        plain, induced = draw(), draw(subgraph_type="induced")
        self.assertTrue(torch.equal(induced.n_id, plain.n_id))
        self.assertEqual(weighted_arcs(plain.n_id[induced.edge_index], induced.edge_weight),
                         weighted_arcs(*subgraph(plain.n_id, data.edge_index, data.edge_weight)))
        both = draw(subgraph_type="bidirectional")
        self.assertEqual(arcs(both.edge_index),
                         sorted({*arcs(plain.edge_index), *arcs(plain.edge_index.flip(0))}))
        self.assertTrue(torch.equal(both.edge_weight, both.n_id[both.edge_index].sum(0) + 1.0))
        trees = draw(disjoint=True)
        self.assertEqual(trees.batch[:20].tolist(), list(range(20)))
        self.assertTrue(torch.equal(*trees.batch[trees.edge_index]))
        self.assertEqual(len(set(zip(trees.batch.tolist(), trees.n_id.tolist()))), trees.num_nodes)
        self.assertEqual(set(draw(replace=True).edge_index[1].bincount().tolist()) - {0}, {2, 3})
        self.assertIsNone(draw(weights="none").edge_weight)

    def test_seeds(self):
        graph, mask = slim.load(PAIRS), torch.arange(300) % 3 == 1
        chosen = mask.nonzero().view(-1)
        for given in mask, mask.numpy(), chosen, chosen.int().numpy(), chosen.tolist():
            loader = NeighborLoader(graph, [2], given, batch_size=32, shuffle=True)
            orders = []
            for batches in list(loader), list(loader):
                seeds = torch.cat([batch.n_id[:batch.batch_size] for batch in batches])
                places = torch.cat([batch.input_id for batch in batches])
                self.assertEqual(sorted(seeds.tolist()), chosen.tolist())
                self.assertTrue(torch.equal(seeds, places if len(given) == 300 else chosen[places]))
                orders.append(seeds.tolist())
            self.assertEqual(len(loader), 4)
            self.assertNotEqual(*orders)

    def test_features_in_every_form(self):
        graph, wide = slim.load(PAIRS), np.random.default_rng(2).random((320, 1000), np.float32)
        np.save("x.npy", wide)
        mapped = np.load("x.npy", mmap_mode="r")
        for given, values in ((torch.from_numpy(wide), wide), (wide.astype(">f4"), wide),
                              ("x.npy", wide), (self.dir / "x.npy", wide),
                              (mapped[310:5:-1, 3::2], wide[310:5:-1, 3::2])):
            y = np.arange(len(values))
            loader = NeighborLoader(graph, [3], x=given, y=y, node_attrs={"odd": y % 2 == 1},
                                    batch_size=200)
            for batch in loader:  # The nodes from 300 on are isolated.
                np.testing.assert_array_equal(batch.x, values[batch.n_id])
                self.assertTrue(torch.equal(batch.y, batch.n_id))
                self.assertTrue(torch.equal(batch.odd, batch.n_id % 2 == 1))
            self.assertEqual(batch.input_id[-1], len(values) - 1)
        for_workers = pickle.dumps(loader.collate_fn)
        self.assertLess(len(for_workers), 10_000)
        batch = pickle.loads(for_workers)([0, 1])
        np.testing.assert_array_equal(batch.x, values[batch.n_id])

    def test_refusals(self):
        graph = slim.load(PAIRS)
        for options, message in (
                ({"time_attr": "t"}, "time_attr is not"), ({"input_time": X}, "input_time is not"),
                ({"weight_attr": "w"}, "weight_attr is not"),
                ({"input_nodes": ("paper", None)}, "heterogeneous"),
                ({"num_neighbors": {("a", "to", "b"): [2]}}, "heterogeneous"),
                ({"input_nodes": [1, 300]}, "node 300"), ({"input_nodes": [-1]}, "node -1"),
                ({"input_nodes": [1.5]}, "float64"), ({"input_nodes": [True]}, "mask of 1 "),
                ({"x": X[:299]}, "x has 299 rows"), ({"subgraph_type": "all"}, "subgraph_type"),
                ({"y": np.arange(301), "compact": True}, "y has 301 rows")):
            with self.assertRaisesRegex(slim.Error, message):
                NeighborLoader(graph, **{"num_neighbors": [2], **options})
        self.assertRaisesRegex(slim.UsageError, "not a Data", NeighborLoader, graph.to_pyg(), [2])


class Links(Case):
    def test_by_default_the_links_are_the_arcs(self):
        for directed in False, True:
            graph = slim.load(3 * PAIRS + 2, directed=directed)
            links = [batch.n_id[batch.edge_label_index]
                     for batch in LinkNeighborLoader(graph, [2], batch_size=500)]
            self.assertTrue(torch.equal(torch.cat(links, 1), graph.to_pyg().edge_index))

    def test_binary_negatives(self):
        graph, labels = slim.load(PAIRS), torch.arange(100) % 3
        edges = graph.to_pyg().edge_index
        np.save("links.npy", PAIRS[:, :100])
        for disjoint in False, True:
            for batch in LinkNeighborLoader(graph, [-1], "links.npy", labels, neg_sampling_ratio=2,
                                            batch_size=25, shuffle=True, disjoint=disjoint, x=X):
                links = batch.n_id[batch.edge_label_index]
                np.testing.assert_array_equal(links[:, :25], PAIRS[:, batch.input_id])
                self.assertEqual(batch.edge_label.tolist(),
                                 (labels[batch.input_id] + 1).tolist() + [0] * 50)
                self.assertGreater(len(links[:, 25:].unique()), 60)
                self.assertEqual(set(arcs(batch.n_id[batch.edge_index])),
                                 set(arcs(edges[:, torch.isin(edges[1], links)])))
                np.testing.assert_array_equal(batch.x, X[batch.n_id])

    def test_triplets_and_refusals(self):
        graph, links = slim.load(PAIRS), torch.from_numpy(PAIRS)
        batch = LinkNeighborLoader(graph, [2], links,
                                   neg_sampling={"mode": "triplet", "amount": 3})(range(10))
        ends = torch.stack([batch.src_index, batch.dst_pos_index])
        self.assertTrue(torch.equal(batch.n_id[ends], links[:, :10]))
        self.assertEqual(batch.dst_neg_index.shape, (10, 3))
        for arguments, options, message in (
                ((links, links[0]), {"neg_sampling": "triplet"}, "edge_label does not go"),
                ((links, [1]), {}, "edge_label has 1 rows"), ((links.T,), {}, "shape"),
                (([[0], [300]],), {}, "node 300"), ((), {"edge_label_time": X}, "edge_label_time"),
                (((("a", "to", "b"), links),), {}, "heterogeneous")):
            with self.assertRaisesRegex(slim.Error, message):
                list(LinkNeighborLoader(graph, [2], *arguments, **options))


class Workers(Case):
    def setUp(self):
        super().setUp()
        warnings.filterwarnings("ignore", ".*(fork|worker processes)")

    def epoch(self, loader):
        batches = list(loader)
        for batch in batches:
            np.testing.assert_array_equal(batch.x, X[batch.n_id])
        return [tuple(batch.n_id.tolist()) for batch in batches], batches[0].in_worker

    def test_draws_differ_and_repeat_however_workers_start(self):
        np.save("x.npy", X)
        with slim.load(PAIRS) as graph:
            def loader(method, x=X, **options):
                torch.manual_seed(5)
                return NeighborLoader(graph, [3, 3], [0] * 4, x=x, num_workers=2,
                                      multiprocessing_context=method, transform=note_process,
                                      **options)

            forked = loader("fork")
            first, second = self.epoch(forked), self.epoch(forked)
            self.assertEqual((len({*first[0], *second[0]}), first[1]), (8, True))
            self.assertEqual(self.epoch(loader("spawn", "x.npy")), first)
            lasting = loader("fork", persistent_workers=True, filter_per_worker=False)
            self.assertEqual(self.epoch(lasting), (first[0], False))
            self.assertFalse({*self.epoch(lasting)[0]} & {*first[0]})
            with self.assertRaisesRegex(slim.UsageError, "would copy x"):
                iter(loader("spawn", filter_per_worker=True))
        del forked, lasting
        self.assertEqual(self.listing(), ["x.npy"])

    def test_spawned_workers_on_a_store_without_an_index(self):
        slim.load(PAIRS).save("graph.slim.tar")
        x = torch.from_numpy(X)
        loader = LinkNeighborLoader(
            slim.load("graph.slim.tar"), [2], x=x, neg_sampling="binary", batch_size=1000,
            num_workers=1, multiprocessing_context=multiprocessing.get_context("spawn"),
            transform=note_process)
        drawn, in_worker = self.epoch(loader)
        self.assertEqual((len(drawn), in_worker, x.is_shared()), (len(loader), False, False))
        del loader
        self.assertEqual(self.listing(), ["graph.slim.tar"])


if __name__ == "__main__":
    main()
