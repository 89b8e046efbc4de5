"""PyTorch and PyTorch Geometric."""
import warnings

import slim_stream as slim  # Before PyTorch; the GCN recipe has the other order.
import torch
from torch_geometric.data import Data
from torch_geometric.utils import is_undirected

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


if __name__ == "__main__":
    main()
