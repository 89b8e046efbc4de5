"""`vertices=` and `always=`, and rows on their way to a smaller graph and back."""
import os
import pickle

import networkx
import numpy as np
import scipy.sparse
import slim_stream as slim

from harness import main
from support import Case, edges_of, random_pairs

PAIRS = random_pairs(21)


def hosts_of(small):
    """{id: the id that it is or is part of}."""
    return {**{own: own for own in small.ids().tolist()},
            **dict(zip(*(ids.tolist() for ids in small.merged())))}


class Sizes(Case):
    def setUp(self):
        super().setUp()
        self.graph = slim.load(PAIRS)
        self.graph.save("g.slim")

    def program_digest(self, *options):
        self.json("compress", "g.slim", "-o", "small.slim", "--force", *options)
        return slim.load("small.slim").digest

    def test_it_chooses_as_the_program_does(self):
        self.write("always.txt", "7\n250\n")
        cases = [{"vertices": 30}, {"vertices": "10%", "keep": 0.02},
                 {"keep": 0.3, "task": "testing"},
                 {"vertices": 0.1, "task": "drawing"}, {"vertices": 250, "task": "distances"},
                 {"vertices": 40, "scheme": "coarsen", "always": "always.txt"},
                 {"keep": 0.3, "always": "always.txt"}, {"edges": 100, "task": "ranking"},
                 {"size": "70%", "vertices": 100}]
        flags = {"vertices": "keep-vertices", "edges": "keep-edges", "task": "for"}
        for case in cases:
            with self.subTest(**case):
                words = [f"--{flags.get(key, key)}={value}" for key, value in case.items()]
                self.assertEqual(slim.compress(self.graph, **case).digest,
                                 self.program_digest(*words))

    def test_an_int_is_a_number_and_a_float_a_share(self):
        for vertices, left in [(1, 1), (1.0, 300), ("1", 1), ("100%", 300), (np.int32(9), 9),
                               (np.float32(0.5), 150), (1e-9, 1), (1000, 300)]:
            small = slim.compress(self.graph, vertices=vertices, task="cuts")
            self.assertEqual(small.vertices, left)
        for vertices in (0, 0.0, -3, 2.5, "200%", "many", "20,000"):
            with self.assertRaisesRegex(slim.UsageError, "vertices cannot be"):
                slim.compress("no such file", vertices=vertices)
        with self.assertRaisesRegex(slim.UsageError, "uniform cannot be given a number"):
            slim.compress("no such file", vertices=5, scheme="uniform")

    def test_below_the_forest(self):
        with self.assertRaisesRegex(slim.InputError, 'task="testing".*scheme="coarsen"'):
            slim.compress(self.graph, edges=100)
        with self.assertWarnsRegex(slim.Notice, 'turning to scheme="coarsen"'):
            small = slim.compress(self.graph, edges=100, task="learning")
        self.assertAlmostEqual(small.edges, 100, delta=10)
        self.assertEqual(small.info["history"][0]["task"], "learning")
        # The forest would fit, but not beside the edges of this hub.
        small = slim.compress(self.graph, edges=310, task="ranking", always=[0])
        self.assertEqual(small.info["history"][0]["scheme"], "coarsen")
        large = random_pairs(4, 20_000, 40_000)
        with self.assertRaises(slim.InputError):
            slim.compress(large, size="30%")
        small = slim.compress(large, size="30%", task="ranking")
        self.assertEqual(small.info["history"][0]["scheme"], "coarsen")

    def test_always_in_any_form(self):
        self.write("always.txt", "id\n7\n250\n")
        forms = [[7, 250], {250, 7}, np.array([7, 250, 7], np.uint8), iter(["7", "250"]),
                 self.dir / "always.txt"]
        smalls = [slim.compress(self.graph, 0.3, always=form) for form in forms]
        self.assertEqual(len({small.digest for small in smalls}), 1)
        kept = edges_of(smalls[0])
        theirs = [pair for pair in edges_of(self.graph) if 7 in pair or 250 in pair]
        self.assertEqual({kept.get(pair) for pair in theirs}, {1})
        with self.assertWarnsRegex(slim.Notice, "no vertex .900.*left out: 2"):
            small = slim.compress(self.graph, vertices=10, always=[299, 900, -1])
        self.assertIn(299, small.ids())
        grid = slim.compress(networkx.grid_2d_graph(9, 9), vertices=8, task="cuts", always=[(4, 4)])
        self.assertEqual(grid.to_networkx().nodes[4, 4], {"group_size": 1})
        with self.assertRaisesRegex(slim.UsageError, "not a mask"):
            slim.compress(self.graph, 0.3, always=np.ones(300, bool))
        with self.assertRaisesRegex(FileNotFoundError, "list of ids or a file"):
            slim.compress(self.graph, 0.3, always="alice")
        with self.assertRaisesRegex(slim.UsageError, "summary cannot spare"):
            slim.compress("no such file", scheme="summary:epsilon=0.1", always=[1])

    def test_sweep(self):
        found = slim.sweep(self.graph, vertices=[30, "50%"], algorithms="components")
        self.assertEqual([(point.scheme, point.vertices) for point in found.points],
                         [(scheme, size) for size in (30, 150)
                          for scheme in ("miniature", "coarsen", "coarsen:singles=0.5")])
        found = slim.sweep(self.graph, vertices=0.9, scheme="coarsen", always=[299],
                           require="pagerank.kl<0.1")
        self.assertEqual(found.graph.vertices, found.chosen.vertices)
        self.assertEqual(found.graph.lift(found.graph.group_sizes())[299], 1)
        with self.assertRaisesRegex(slim.UsageError, "exclude each other"):
            slim.sweep(self.graph, keep=0.5, vertices=0.5)


class Rows(Case):
    def test_against_a_loop_over_the_ids(self):
        chains = [["coarsen:vertices=90", "coarsen:vertices=20"], ["miniature:vertices=40"],
                  ["miniature:vertices=99", "coarsen:vertices=9"], ["uniform:keep=0.5"]]
        for pairs, compact in [(PAIRS, False), (3 * PAIRS + 2, False), (3 * PAIRS + 2, True),
                               (np.char.add("é", PAIRS.astype(str)), False)]:
            graph = slim.load(pairs)
            by_id = not compact and pairs.dtype.kind == "i"
            ids = range(pairs.max() + 1) if by_id else graph.ids().tolist()
            x = np.random.default_rng(1).random((len(ids), 2, 3), np.float32)
            for chain in chains:
                small = slim.compress(graph, scheme=chain)
                hosts, own = hosts_of(small), small.ids().tolist()
                members = [[row for row, id in enumerate(ids) if hosts.get(id) == host]
                           for host in own]
                self.assertEqual(small.group_sizes().tolist(), list(map(len, members)))
                knows = by_id or "miniature" not in chain[0]
                if not knows:
                    with self.assertRaisesRegex(slim.UsageError, "original="):
                        small.pool(x, compact=compact)
                for original in [graph, None][:1 + knows]:
                    options = {"compact": compact, "original": original}
                    for reduce in ("mean", "sum"):
                        rows = small.pool(x, reduce, **options)
                        self.assertEqual(rows.dtype, np.float32)
                        np.testing.assert_allclose(
                            rows, [getattr(x[some], reduce)(0) for some in members], rtol=1e-5)
                    self.assertEqual(small.lift(np.arange(len(own)), **options).tolist(),
                                     [own.index(hosts[id]) if id in hosts else -1 for id in ids])

    def test_wrong_rows_are_refused(self):
        graph = slim.load(PAIRS + 1)
        small = graph.subgraph([1, 2, 3])
        with self.assertRaisesRegex(slim.InputError, "x has 300 rows, and the original has 301"):
            small.pool(np.ones(300))
        with self.assertRaisesRegex(slim.InputError, "values has 4 rows, and the graph has 3"):
            small.lift(np.ones(4))
        with self.assertRaisesRegex(slim.InputError, "not made of original="):
            graph.pool(np.ones(4), original=small)
        with self.assertRaisesRegex(slim.InputError, "too few rows"):
            small.pool(np.ones(3), original=3)
        small.save("small.slim")
        self.assertEqual(pickle.loads(pickle.dumps(small)).pool(np.arange(301)).tolist(), [1, 2, 3])
        with self.assertRaisesRegex(slim.UsageError, "original="):
            slim.load("small.slim").pool(np.arange(301))
        self.assertEqual(slim.load("small.slim").pool(np.arange(400), original=400).tolist(),
                         [1, 2, 3])

    def test_types_and_fills(self):
        graph = slim.load([(0, 1), (1, 2), (2, 3)])
        part, one = graph.subgraph([1, 3]), slim.compress(graph, vertices=1, task="cuts")
        np.testing.assert_equal(part.lift([0.5, 2]), [np.nan, 0.5, np.nan, 2])
        np.testing.assert_equal(part.lift([1, 2], np.nan), [np.nan, 1, np.nan, 2])
        self.assertEqual(part.lift(np.uint8([1, 255]), -1).tolist(), [-1, 1, -1, 255])
        self.assertEqual(part.lift(["a", "b"], "gone").tolist(), ["gone", "a", "gone", "b"])
        self.assertEqual(part.lift(np.ma.array([1, 2], mask=[0, 1])).tolist(),
                         [None, 1, None, None])
        self.assertEqual(part.pool(list("abcd")).tolist(), ["b", "d"])
        self.assertEqual(one.pool(np.uint8([200, 200, 200, 1]), "sum").tolist(), [601])
        self.assertEqual(one.pool([True, False, False, False]).tolist(), [0.25])
        self.assertEqual(one.pool(np.full(4, 60000, np.float16)).tolist(), [60000])
        matrix = scipy.sparse.coo_array(np.diag([4, 8, 0, 4]))
        self.assertEqual(one.pool(matrix).toarray().tolist(), [[1, 2, 0, 1]])
        self.assertEqual(part.lift(part.pool(matrix)).diagonal().tolist(), [0, 8, 0, 4])
        with self.assertRaisesRegex(slim.UsageError, "only numbers"):
            one.pool(list("abcd"))

    def test_files_are_streamed(self):
        pairs = random_pairs(3, 30_000, 60_000)
        slim.compress(pairs, vertices=0.25, task="cuts").save("small.slim")
        x = np.lib.format.open_memmap("x.npy", "w+", np.float32, (30_000, 1000))
        x[:] = np.arange(30_000)[:, None]
        grown = self.python("""
            import re, slim_stream as slim
            def peak():
                return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
            small, before = slim.load("small.slim", memory="64M"), peak()
            small.lift(small.pool("x.npy", out="pooled.npy"), out="lifted.npy")
            print(peak() - before)
        """)
        self.assertLess(int(grown), 64 << 10)  # Each of the large files has 114M.
        small = slim.load("small.slim")
        means = small.pool(np.arange(30_000)).astype(np.float32)
        self.assertTrue((np.load("pooled.npy") == means[:, None]).all())
        self.assertTrue((np.load("lifted.npy") == small.lift(means)[:, None]).all())
        with self.assertRaises(FileExistsError):
            small.pool(x, out="pooled.npy")
        self.assertIsInstance(small.pool(x[:, 0], out="pooled.npy", overwrite=True), np.memmap)
        self.assertEqual([name for name in os.listdir() if name.startswith(".pooled")], [])

    def test_networkx_gets_the_sizes(self):
        small = slim.compress(PAIRS, vertices=50, task="learning")
        self.assertEqual(dict(small.to_networkx().nodes(data="group_size")),
                         dict(zip(small.ids(), small.group_sizes())))


if __name__ == "__main__":
    main()
