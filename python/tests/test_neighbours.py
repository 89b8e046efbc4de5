"""Degrees, lists, subgraphs, samples and walks from the index; and pickling."""
import collections
import concurrent.futures
import itertools
import os
import pickle
import shutil

import networkx as nx
import numpy as np
from scipy.stats import chisquare

import slim_stream as slim
from harness import main
from support import Case, edges_of, random_pairs

LABELS = {"consecutive": int, "sparse": lambda v: 7 * v + 3, "huge": lambda v: 2**63 + v,
          "names": "né{}".format, "tuples": lambda v: (v // 10, v % 10)}


def reference(directed, label=int):
    """With weights, self-loops, an isolated vertex and lists of over 64."""
    random = np.random.default_rng(3)
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_node(label(300))
    for u, v in [*random_pairs(3, edges=4000).T.tolist(), (0, 0), (5, 5)]:
        u, v = (v, u) if random.random() < 0.5 else (u, v)
        graph.add_edge(label(u), label(v), weight=int(random.integers(1, 9)) / 4)
    return graph


def sides(graph):
    return {"out": graph.adj, "in": graph.pred if graph.is_directed() else graph.adj}.items()


def star(leaves):
    return slim.load(np.stack([np.zeros(leaves, int), np.arange(1, leaves + 1)]))


class Lists(Case):
    def test_in_every_kind_of_id(self):
        for directed, (kind, label) in itertools.product((False, True), LABELS.items()):
            known = reference(directed, label)
            graph, ids = slim.load(known), list(known)
            for direction, lists in sides(known):
                with self.subTest(directed=directed, kind=kind, direction=direction):
                    self.assertEqual(graph.degree(ids, direction=direction).tolist(),
                                     [len(lists[v]) for v in ids])
                    found, weights = graph.neighbours(ids, direction=direction, weights=True)
                    self.assertEqual(
                        [dict(zip(a.tolist(), b.tolist())) for a, b in zip(found, weights)],
                        [{u: edge["weight"] for u, edge in lists[v].items()} for v in ids])
                    self.assertEqual(graph.degree(ids[-1], direction=direction), len(found[-1]))
                    self.assertEqual(graph.neighbours(ids[-1], direction=direction).tolist(),
                                     found[-1].tolist())

    def test_weights_are_those_of_an_export(self):
        sources = [slim.load(random_pairs(1)), slim.load(reference(False)),
                   slim.load(reference(True), weights_are="lengths")]
        for whole, choice in itertools.product(sources, ("auto", "input", "scaled", "none")):
            graph = slim.compress(whole, 0.4)
            matrix = graph.to_scipy(weights=choice)
            found, weights = graph.neighbours(graph.ids(), weights=choice)
            np.testing.assert_array_equal(found.offsets, matrix.indptr)
            np.testing.assert_array_equal(found.values, matrix.indices)
            np.testing.assert_array_equal(weights.values, matrix.data)

    def test_wrong_ids_and_arguments(self):
        graph = slim.load(reference(False, LABELS["sparse"]))
        for call in (graph.degree, graph.neighbours, graph.subgraph,
                     lambda ids: graph.sample_neighbours(ids, 2),
                     lambda ids: graph.random_walks(ids, 2)):
            for ids, shown in ((4, "4$"), (np.array([3, -1, 5]), "-1; 2 ids"), ([3.5], "3.5"),
                               ("three", "'three'"), ([2**64 + 3], str(2**64 + 3))):
                with self.assertRaisesRegex(slim.InputError, f"no vertex with the id {shown}"):
                    call(ids)
        self.assertRaisesRegex(slim.UsageError, "direction", graph.degree, 3, direction="both")
        self.assertRaisesRegex(slim.UsageError, "fanouts", graph.sample_neighbours, 3, [-2])
        self.assertRaisesRegex(slim.UsageError, "shape", graph.degree, np.full((2, 2), 3))
        self.assertEqual((len(graph.neighbours([])), graph.random_walks([], 3).shape), (0, (0, 4)))
        self.assertEqual(graph.sample_neighbours([], [2]).edges.shape, (2, 0))
        graph.close()
        self.assertRaisesRegex(slim.UsageError, "closed", graph.degree, 3)

    def test_subgraphs(self):
        known = reference(True, LABELS["tuples"])
        graph, some = slim.load(known), list(known)[::5]
        self.assertTrue(nx.utils.graphs_equal(graph.subgraph(some).to_networkx(),
                                              known.subgraph(some)))
        for direction, view in ("out", known), ("in", known.reverse()), ("both", nx.Graph(known)):
            near = known.subgraph(nx.ego_graph(view, (29, 0), 2))
            part = graph.subgraph((29, 0), hops=2, direction=direction)
            self.assertTrue(nx.utils.graphs_equal(part.to_networkx(), near))
        self.assertEqual(star(50).subgraph(0, hops=1, fanout=7).edges, 7)


class Samples(Case):
    def test_each_hop_draws_from_the_new_vertices(self):
        known = reference(True, LABELS["names"])
        graph, seeds = slim.load(known), ["né0", "né300", "né250", "né5"]
        for (direction, lists), replace, fanouts in itertools.product(
                sides(known), (False, True), ([3, 2, 2], [40, -1], [-1, 0, 3])):
            sample = graph.sample_neighbours(seeds, fanouts, direction=direction, replace=replace)
            ids = sample.ids.tolist()
            self.assertEqual((ids[:4], len(set(ids))), (seeds, len(ids)))
            self.assertEqual(sample.weights.tolist(),
                             [known[u][v]["weight"] for u, v in sample.ids[sample.edges].T])
            vertices, edges = (np.cumsum([0, *n]) for n in (sample.hop_vertices, sample.hop_edges))
            self.assertEqual((vertices[-1], edges[-1]), (len(ids), sample.edges.shape[1]))
            for hop, fanout in enumerate(fanouts):
                pairs = sample.edges[::1 if direction == "out" else -1, edges[hop]:edges[hop + 1]]
                sizes = {i: len(lists[ids[i]]) for i in range(vertices[hop], vertices[hop + 1])}
                self.assertEqual(collections.Counter(pairs[0].tolist()), collections.Counter({
                    i: size if fanout < 0 else fanout if replace and size else min(size, fanout)
                    for i, size in sizes.items()}))
                self.assertEqual({v for v in pairs[1] if v >= vertices[hop + 1]},
                                 set(range(vertices[hop + 1], vertices[hop + 2])))
                if not replace:
                    self.assertEqual(np.unique(pairs, axis=1).shape, pairs.shape)

    def test_each_neighbour_is_drawn_equally_often(self):
        for leaves, fanout in (3, 2), (20, 5), (65, 15), (100, 40), (5000, 15), (5000, 300):
            graph, hubs = star(leaves), np.zeros(max(2000, 100 * leaves // fanout), int)
            for replace in False, True:
                sample = graph.sample_neighbours(hubs, fanout, replace=replace, seed=leaves)
                counts = np.bincount(sample.ids[sample.edges[1]], minlength=leaves + 1)[1:]
                # Without replacement the counts vary less, by this factor.
                spread = 1 if replace else (leaves - fanout) / (leaves - 1)
                mean = counts.mean()
                p = chisquare(mean + (counts - mean) / spread**0.5).pvalue
                self.assertTrue(0.001 < p < 0.999, (leaves, fanout, replace, p))

    def test_each_set_of_neighbours_is_drawn_equally_often(self):
        sample = star(7).sample_neighbours(np.zeros(20_000, int), 3)
        sets = collections.Counter(map(frozenset, sample.edges[1].reshape(-1, 3).tolist()))
        self.assertEqual(len(sets), 35)
        self.assertGreater(chisquare(list(sets.values())).pvalue, 0.001)

    def test_walks(self):
        known = reference(True, LABELS["sparse"])
        graph, starts = slim.load(known), list(known) * 2
        for direction, lists in sides(known):
            walks = graph.random_walks(starts, 12, direction=direction)
            self.assertEqual((walks.shape, walks[:, 0].tolist()), ((602, 13), starts))
            for u, v in zip(walks[:, :-1].ravel().tolist(), walks[:, 1:].ravel().tolist()):
                self.assertIn(v, lists[u] or [u])
        self.assertEqual(graph.random_walks(3, 4).shape, (5,))
        leaves = star(70).random_walks(np.zeros(100_000, int), 3)[:, 1::2] - 1
        self.assertGreater(chisquare(np.bincount(leaves @ [70, 1], minlength=4900)).pvalue, 0.001)

    def test_the_seed_decides_on_any_thread(self):
        graph = slim.load(random_pairs(2))

        def draw(seed):
            sample = graph.sample_neighbours(range(50), [4, 4], seed=seed)
            return sample.ids.tobytes(), graph.random_walks(range(50), 9, seed=seed).tobytes()

        with concurrent.futures.ThreadPoolExecutor(4) as pool:
            drawn = list(pool.map(draw, [1, 2] * 8))
        self.assertEqual(drawn, [draw(None), draw(2)] * 8)
        self.assertTrue(all(one != other for one, other in zip(drawn[0], drawn[1])))


class Files(Case):
    def test_where_the_index_goes(self):
        with slim.load(random_pairs(1)) as graph:
            graph.index()
            degrees = graph.degree(range(300)).tolist()
        self.assertEqual(self.listing(), [])
        with slim.load(random_pairs(1)) as graph:
            graph.degree(0)
            graph.save("a.slim")
            graph.index()
            graph.save("b.slim.tar")
        self.assertNotIn("lists.index", os.listdir("a.slim"))
        with slim.load("b.slim.tar") as graph:
            self.assertEqual(graph.degree(range(300)).tolist(), degrees)
        self.assertEqual(self.listing(), ["a.slim", "a.slim.index", "b.slim.tar"])
        slim.load("b.slim.tar").index()
        self.assertEqual(len(self.slim("neighbours", "b.slim.tar", 0).stdout.splitlines()),
                         degrees[0])
        before = os.stat("b.slim.tar.index").st_ino
        slim.load("b.slim.tar").index()
        self.assertEqual(os.stat("b.slim.tar.index").st_ino, before)

    def test_a_stale_or_damaged_index(self):
        for name, seed in ("a.slim", 1), ("b.slim", 2):
            slim.load(random_pairs(seed)).save(name)
        slim.load("a.slim").index()
        shutil.copy("a.slim.index", "b.slim.index")
        graph = slim.load("b.slim")
        for call in graph.index, lambda: graph.degree(0):
            self.assertRaisesRegex(slim.InputError, r"stale.*index\(overwrite=True\)$", call)
        graph.index(overwrite=True)
        self.assertEqual(graph.degree(0), (random_pairs(2) == 0).sum())
        with open("a.slim.index", "r+b") as file:
            file.seek(5000)
            file.write(b"damage")
        self.assertRaisesRegex(slim.InputError, "damaged", slim.load("a.slim").index)

    def test_an_index_that_changes_while_it_is_open(self):
        slim.load(random_pairs(1)).save("a.slim")
        graph = slim.load("a.slim")
        graph.index()
        graph.neighbours(0)
        os.truncate("a.slim.index", 0)
        for call in graph.degree, graph.neighbours:
            self.assertRaisesRegex(slim.InputError, "changed while it was open", call, 0)

    def test_pickling(self):
        graph = slim.load(reference(True, LABELS["tuples"]), progress=lambda now: None)
        graph.save("edges.tsv")
        self.assertRaisesRegex(TypeError, r'save\("NAME.slim"\)', pickle.dumps, graph)
        for name in "a.slim", "a.slim.tar":
            graph.save(name)
            again = pickle.loads(pickle.dumps(graph))
            self.assertEqual(again.neighbours((0, 5)).tolist(), graph.neighbours((0, 5)).tolist())
            pickled = pickle.dumps(slim.load(name))
            os.chdir("/")
            self.assertEqual(edges_of(pickle.loads(pickled)), edges_of(graph))
            os.chdir(self.dir)
            star(3).save(name, overwrite=True)
            self.assertRaisesRegex(slim.InputError, "replaced", pickle.loads, pickled)
            self.assertRaises(TypeError, pickle.dumps, graph)


if __name__ == "__main__":
    main()
