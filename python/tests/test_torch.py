"""PyTorch and PyTorch Geometric."""
import warnings

import slim_stream as slim  # Before PyTorch; the GCN recipe has the other order.
import torch
from torch_geometric.data import Data
from torch_geometric.utils import is_undirected, to_dense_adj

from harness import main
from support import Case, edges_of, random_pairs

PAIRS = torch.from_numpy(random_pairs(8))
BOTH = torch.cat([PAIRS, PAIRS.flip(0)], dim=1)


def as_dict(data):
    return dict(zip(map(tuple, data.edge_index.T.tolist()), data.edge_weight.flatten().tolist()))


class Torch(Case):
    def test_tensors_in_and_out(self):
        graph = slim.load(BOTH)
        self.assertEqual(graph.digest, self.text_digest(PAIRS.T.tolist()))
        self.assertEqual(slim.load(graph.to_pyg()).digest, graph.digest)
        small = slim.compress(graph, keep=0.3)
        data = small.to_pyg()
        self.assertTrue(data.validate() and is_undirected(data.edge_index, data.edge_weight))
        stays, factor = small.mask(BOTH)
        self.assertEqual(as_dict(Data(edge_index=BOTH[:, stays], edge_weight=factor[stays])),
                         as_dict(data))

    def test_the_transform_carries_attributes_along(self):
        warnings.simplefilter("error", slim.Notice)
        weight = (BOTH.sum(0) % 5 + 1).float()
        data = Data(x=torch.rand(310, 3), edge_index=BOTH, edge_attr=BOTH.T * 1.0,
                    edge_weight=weight, time=torch.arange(BOTH.size(1)))
        smaller = slim.pyg.Compress(0.3, seed=3)(data)
        self.assertEqual(data.num_edges, BOTH.size(1))
        self.assertTrue(torch.equal(smaller.x, data.x))
        self.assertTrue(torch.equal(smaller.edge_attr, smaller.edge_index.T * 1.0))
        self.assertTrue(torch.equal(BOTH[:, smaller.time], smaller.edge_index))
        self.assertTrue((smaller.time.diff() > 0).all())
        whole = slim.load(PAIRS, weights=weight[:PAIRS.size(1)], vertices=310)
        expected = edges_of(slim.compress(whole, 0.3, seed=3), both_directions=True)
        torch.testing.assert_close(as_dict(smaller), expected, rtol=1e-6, atol=0)

    def test_the_transform_on_arcs_and_with_other_schemes(self):
        data = Data(edge_index=PAIRS, num_nodes=300)
        smaller = slim.pyg.Compress(edges=1000, scheme="balanced:weights=no")(data)
        self.assertEqual((smaller.num_edges, smaller.edge_weight), (1000, None))
        with self.assertRaisesRegex(slim.UsageError, "merges nodes"):
            slim.pyg.Compress(scheme="collapse:p=0.5")(Data(edge_index=BOTH, num_nodes=300))


def labelled(edges=BOTH):
    torch.manual_seed(1)
    return Data(x=torch.rand(310, 3), y=torch.randint(4, (310,)), train_mask=torch.rand(310) < 0.3,
                edge_index=edges, edge_weight=(edges.sum(0) % 5 + 1).float(),
                edge_attr=edges.T * 1.0, name=[str(node) for node in range(310)])


def adjacency(data):
    return to_dense_adj(data.edge_index, None, data.edge_weight, data.num_nodes)[0]


class FewerNodes(Case):
    def test_groups_against_dense_products(self):
        for edges in (BOTH, torch.cat([PAIRS, torch.tensor([[5], [5]])], dim=1)):
            data = labelled(edges)
            small = slim.pyg.Compress(vertices=0.1)(data)
            self.assertTrue(small.validate() and small.num_nodes == 31)
            members = torch.eye(31)[small.node_map].T
            whole = adjacency(data)
            whole += torch.diag(whole.diag() == 0)
            torch.testing.assert_close(adjacency(small), members @ whole @ members.T)
            torch.testing.assert_close(small.x, members @ data.x / small.group_size[:, None])
            counts = members @ (torch.eye(4)[data.y] * data.train_mask[:, None])
            self.assertTrue(torch.equal(small.y_counts, counts))
            self.assertTrue(torch.equal(small.train_size, counts.sum(1).long()))
            self.assertTrue(torch.equal(small.y, counts.argmax(1).where(small.train_mask, -1)))
            self.assertEqual(small.node_map[small.n_id].tolist(), list(range(31)))

    def test_groups_with_fewer_edges(self):
        data = labelled()
        small = slim.pyg.Compress(vertices=60, edges=200)(data)
        graph = slim.compress(slim.load(data), vertices=60, edges=200, task="learning")
        found, expected = adjacency(small), adjacency(graph.to_pyg(compact=True))
        torch.testing.assert_close(found.fill_diagonal_(0), expected.fill_diagonal_(0))
        self.assertEqual(found.count_nonzero(), 400)

    def test_no_label_outside_the_mask_leaks(self):
        for kind in (lambda y: y, lambda y: y[:, None], lambda y: y / 2,
                     lambda y: torch.stack([y, y], 1)):
            data, other = labelled(), labelled()
            hidden = ~data.train_mask
            other.y[hidden] = data.y[hidden][torch.randperm(int(hidden.sum()))] + 3
            for one in (data, other):
                one.y = one.copy_of_y = kind(one.y)
            for options in ({}, {"task": "testing"}):
                first, second = (slim.pyg.Compress(vertices=40, **options)(one).to_dict()
                                 for one in (data, other))
                for result in (first, second) if options else ():  # Nodes keep their own labels.
                    result["y"] = result["copy_of_y"] = result["y"][result["train_mask"]]
                    del result["name"]
                torch.testing.assert_close(first, second, rtol=0, atol=0)
        del data.train_mask
        with self.assertWarnsRegex(slim.Notice, "no train_mask"):
            self.assertIsNone(slim.pyg.Compress(vertices=40)(data).y)
        data.train_mask = torch.arange(310)
        with self.assertRaisesRegex(slim.InputError, "one bool for each node"):
            slim.pyg.Compress(vertices=40)(data)

    def test_a_subgraph(self):
        data = labelled()
        small = slim.pyg.Compress(vertices=50, scheme="miniature", always=torch.tensor([305]))(data)
        self.assertTrue(small.num_nodes == 50 and small.node_map[305] >= 0)
        for key, expected in data.subgraph(small.n_id):
            self.assertEqual(*(list(value) if key == "name" else value.tolist()
                               for value in (small[key], expected)))
        self.assertEqual((small.node_map == -1).sum(), 260)
        with self.assertRaisesRegex(slim.UsageError, "shortcuts"):
            slim.pyg.Compress(vertices=300, task="distances")(data)

    def test_tensors_are_pooled_as_arrays_are(self):
        x = torch.rand(300, 4, requires_grad=True)
        for task in ("testing", "learning"):
            small = slim.compress(PAIRS, vertices=30, task=task)
            expected = torch.from_numpy(small.pool(x.detach().numpy()))
            for form in (x, x.detach().to_sparse(), x.detach().to_sparse_csr()):
                self.assertEqual(small.pool(form).layout, form.layout)
                torch.testing.assert_close(small.pool(form).to_dense(), expected)
            torch.testing.assert_close(small.lift(small.pool(x)), torch.from_numpy(
                small.lift(expected.numpy())), equal_nan=True)
            self.assertTrue(small.lift(small.pool(x)).requires_grad)
        sizes = small.pool(torch.ones(300, dtype=torch.bool), "sum")
        self.assertTrue(torch.equal(small.to_pyg(compact=True).group_size, sizes))
        self.assertTrue(torch.equal(small.to_pyg().group_size[small.ids()], sizes))

    def test_the_repr_names_vertices_only_if_given(self):
        self.assertEqual(repr(slim.pyg.Compress(0.3, seed=2)),
                         "Compress(keep=0.3, directed=None, weight='edge_weight', seed=2)")
        self.assertIn("vertices=0.05", repr(slim.pyg.Compress(vertices=0.05)))


if __name__ == "__main__":
    main()
