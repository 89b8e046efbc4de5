"""What comes out of a graph, against the programs, NetworkX and plain Python."""
import shutil

import duckdb
import networkx
import numpy as np
import pandas
import polars
import pyarrow.parquet as pq

import slim_stream as slim
from harness import main
from support import Case, edges_of, random_pairs

PAIRS = random_pairs(3) * 2 + 5  # With gaps between the ids.
W = np.random.default_rng(4).integers(1, 9, PAIRS.shape[1]) / 2


class Results(Case):
    def setUp(self):
        super().setUp()
        self.graph = slim.load(PAIRS, weights=W)
        self.small = slim.compress(self.graph, keep=0.4, seed=7)
        self.graph.save("g.slim")
        self.slim("compress", "g.slim", "-o", "small.csv", "--keep", 0.4, "--seed", 7)
        rows = pandas.read_csv("small.csv", float_precision="round_trip")
        self.expected = {(u, v): w for u, v, w in rows.itertuples(index=False)}

    def test_tables_and_batches_have_each_edge_once(self):
        small = self.small
        self.assertEqual(edges_of(small, size=50), self.expected)
        self.assertEqual(max(map(len, small.batches(50))), 50)
        pairs, weights = small.to_numpy(weights=True)
        small.save("small.parquet")
        for columns in [(*pairs, weights), small.to_arrow().to_pydict().values(),
                        polars.DataFrame(small).to_dict().values(),
                        duckdb.sql("FROM small").fetchnumpy().values(),
                        pq.read_table("small.parquet").to_pydict().values()]:
            self.assertEqual([((u, v), w) for u, v, w in zip(*columns)],
                             list(self.expected.items()))
        self.assertEqual({(min(u, v), max(u, v)): w for u, v, w
                          in small.to_networkx().edges(data="weight")}, self.expected)
        batch = next(small.batches(weights="input"))
        np.testing.assert_allclose(batch.weight * batch.factor, weights)

    def test_matrices_are_symmetric(self):
        dense = np.zeros((PAIRS.max() + 1,) * 2)
        for (u, v), weight in self.expected.items():
            dense[u, v] = dense[v, u] = weight
        np.testing.assert_array_equal(self.small.to_scipy().toarray(), dense)
        ids = self.small.ids()
        np.testing.assert_array_equal(self.small.to_scipy(compact=True).toarray(),
                                      dense[ids][:, ids])
        self.assertEqual(slim.load([(0, 0), (1, 0)]).to_scipy().toarray().tolist(),
                         [[1, 1], [1, 0]])
        self.assertEqual(slim.load([("b", "a")], directed=True).to_scipy().toarray().tolist(),
                         [[0, 0], [1, 0]])
        with self.assertRaisesRegex(slim.UsageError, "compact=True"):
            slim.load([(0, 10**12)]).to_scipy()

    def test_an_empty_graph(self):
        empty = slim.load([])
        self.assertEqual(empty.to_numpy().shape, (2, 0))
        self.assertEqual(empty.to_scipy().shape, (0, 0))
        self.assertEqual(empty.to_arrow().num_rows, 0)
        empty.save("empty.parquet")
        self.assertEqual(slim.load("empty.parquet").digest, empty.digest)

    def test_save_adds_attributes(self):
        self.small.save("small.gexf", attributes=["pagerank"])
        ranks = dict(networkx.read_gexf("small.gexf").nodes(data="pagerank"))
        self.assertAlmostEqual(sum(ranks.values()), 1, places=5)
        self.assertRaises(slim.UsageError, self.small.save, "other.csv", attributes=["pagerank"])

    def test_networkx_nodes_come_back(self):
        grid = networkx.grid_2d_graph(5, 5)
        grid.add_node(-1)
        self.assertTrue(networkx.utils.graphs_equal(slim.load(grid).to_networkx(), grid))
        small = slim.compress(grid, edges=30)
        stays, _ = small.mask(list(grid.edges))
        self.assertEqual(stays.tolist(), [small.to_networkx().has_edge(*e) for e in grid.edges])

    def test_mask_follows_the_callers_order(self):
        mine = np.hstack([PAIRS, PAIRS[::-1], PAIRS[:, :9], [[0, 10**6], [5, 7]]])
        weights = np.hstack([W, W, W[:9], [1, 1]])
        expected = np.array([self.expected.get((min(u, v), max(u, v)), 0) for u, v in mine.T])
        for edges in [mine, mine.T, pandas.DataFrame({"t": 0, "src": mine[0], "dst": mine[1]})]:
            stays, factor = self.small.mask(edges)
            self.assertEqual(stays.dtype, bool)
            np.testing.assert_array_equal(stays, expected > 0)
            np.testing.assert_allclose(factor * weights, expected)
        arcs = slim.load([("a", "b")], directed=True)
        self.assertEqual([list(part) for part in arcs.mask([("b", "a"), ("a", "b"), ("c", "a")])],
                         [[False, True, False], [0, 1, 0]])
        self.assertEqual(arcs.mask([("x", "y")])[0].tolist(), [False])

    def test_a_bipartite_graph_keeps_its_columns(self):
        ratings = slim.load({"user": [1, 1, 2], "movie": [1, 2, 1]}, bipartite=True)
        self.assertEqual((ratings.vertices, ratings.edges), (4, 3))
        self.assertEqual(ratings.mask([(1, 1), (2, 2), (2, 1)])[0].tolist(), [True, False, True])
        ratings.save("ratings.parquet")
        self.assertEqual(pq.read_table("ratings.parquet").to_pydict(),
                         {"source": [1, 1, 2], "target": [1, 2, 1]})
        self.assertEqual(slim.load("ratings.parquet").digest, ratings.digest)

    def test_check_gives_the_programs_numbers(self):
        self.small.save("small.slim")
        report = slim.check(self.graph, self.small, algorithms="pagerank,components",
                            require=["pagerank.kl<1e-9", "components.ratio==1"])
        expected = self.json("check", "g.slim", "small.slim")["results"]
        self.assertEqual(report["pagerank.kl"], expected["pagerank"]["kl"])
        self.assertFalse(report.passed)
        self.assertEqual(list(report.requirements.values()), [False, True])
        self.assertEqual({one["verdict"] for one in report.guarantees}, {"held"})
        self.assertIn("pagerank.kl", repr(report))
        plain = slim.load(PAIRS)
        for graph, noted in [(slim.compress(plain, keep=0.4), True), (plain, False)]:
            shown = repr(slim.check(plain, graph, algorithms="degrees"))
            self.assertEqual("fall with the size by design" in shown, noted)
        self.assertRegex(report._repr_html_(), r'^<iframe sandbox srcdoc="[^"<]*&lt;html')
        report.save("report.html")
        self.assertEqual((self.dir / "report.html").read_text(), report.html)
        with self.assertRaisesRegex(KeyError, "algorithms="):
            report["triangles.ratio"]

    def test_a_report_has_the_programs_grade(self):
        self.small.save("small.slim")
        expected = self.json("check", "g.slim", "small.slim")
        report = slim.check(self.graph, self.small)
        for key in "grade", "graded_by", "advice", "task", "foreign_edges", "missing_vertices":
            self.assertEqual(getattr(report, key), expected[key])
        self.assertRegex(report.summary, f"^{report.grade.title()}: {report.graded_by} is")
        self.assertNotIn("Passed", report.summary)
        self.assertIsNone(slim.check(self.graph, self.small, algorithms="degrees").grade)
        swapped = slim.check(self.small, self.graph)
        self.assertEqual((swapped.grade, swapped.graded_by), ("poor", "foreign_edges"))
        self.assertEqual(swapped.foreign_edges, self.graph.info["edges"] - len(self.expected))

    def test_run_on_a_sample_gives_the_programs_estimates(self):
        sample = slim.compress(self.graph, scheme="spectral:keep=0.6")
        sample.save("sample.slim")
        for algorithm in "triangles", "clustering", "strengths":
            expected = self.json("run", algorithm, "sample.slim")
            result = slim.run(algorithm, sample)
            self.assertEqual(result.estimate, slim.Estimate(**expected["estimate"]))
            self.assertEqual(result.caveat, expected["caveat"])
        self.assertIsNone(slim.run("triangles", sample, estimate=False).estimate)
        steered = slim.run("triangles", self.small)
        self.assertEqual((steered.lossy, steered.estimate), (True, None))
        self.assertIn("balanced", steered.no_estimate)
        self.assertFalse(slim.run("triangles", self.graph).lossy)

    def test_the_top_is_the_programs(self):
        for algorithm, column in ("degrees", None), ("bfs", "distance"), ("bfs", "parent"):
            options = ["--column", column] if column else []
            expected = self.json("run", algorithm, "g.slim", "--top", 20, *options)["top"]
            self.assertEqual(slim.run(algorithm, self.graph).top(20, column),
                             [(int(one["id"]), int(one["value"])) for one in expected])
        with self.assertRaisesRegex(KeyError, "in-degree"):
            slim.run("degrees", self.graph).top(3, "rank")

    def test_check_by_task_and_with_labels(self):
        self.small.save("small.slim")
        self.write("labels.txt", "".join(f"{id} {id // 100}\n" for id in self.graph.ids()))
        report = slim.check(self.graph, self.small, task="learning", labels=self.dir / "labels.txt")
        expected = self.json("check", "g.slim", "small.slim", "--for", "learning",
                             "--labels", "labels.txt")["results"]
        self.assertEqual(report["labels.ratio"], expected["labels"]["ratio"])
        self.assertEqual(report["propagation.error"], expected["propagation"]["error"])
        self.assertIn("40.0% of the edges", report.summary)

    def test_a_task_chooses_the_scheme(self):
        small = slim.compress(self.graph, keep=0.4, task="distances")
        self.assertEqual(small.info["history"][0]["scheme"], "routes")
        self.assertEqual(small.info["history"][0]["task"], "distances")
        self.assertEqual(small.edges, self.small.edges)

    def test_a_poor_result_brings_a_notice(self):
        with self.assertWarnsRegex(slim.Notice, "^the result is poor"):
            small = slim.compress(self.graph, keep=0.01, scheme="spectral")
        self.assertGreater(small.info["history"][0]["facts"]["strength_error"], 0.3)

    def test_merged_vertices_are_traced(self):
        self.assertEqual([len(part) for part in self.small.merged()], [0, 0])
        coarse = slim.compress(self.graph, keep=0.3, scheme="coarsen")
        host = dict(zip(coarse.ids(), coarse.ids())) | dict(zip(*coarse.merged()))
        expected = {}
        for u, v, weight in zip(*PAIRS, W):
            ends = tuple(sorted((host[u], host[v])))
            expected[ends] = expected.get(ends, 0) + weight
        self.assertLess(coarse.vertices, self.graph.vertices)
        self.assertEqual(edges_of(coarse), expected)
        self.assertRaisesRegex(slim.InputError, "merged", coarse.mask, PAIRS)
        coarse.save("coarse.parquet")
        self.assertEqual(sum(name.startswith("coarse.") for name in self.listing()), 2)

    def test_a_size_bounds_the_store(self):
        graph = slim.load(random_pairs(5, 2000, 100_000))
        limit = graph.info["bytes"] * 6 // 10
        for size in [limit, "60%"]:
            self.assertTrue(0.9 * limit < slim.compress(graph, size=size).info["bytes"] <= limit)
        self.assertRaises(slim.InputError, slim.compress, graph, size=10)
        self.assertRaises(slim.UsageError, slim.compress, graph, size="big")

    def test_run_against_networkx(self):
        peer = self.graph.to_networkx()
        result = slim.run("pagerank", self.graph)
        expected = networkx.pagerank(peer, tol=1e-12)
        np.testing.assert_allclose(result.values, [expected[id] for id in result.ids], rtol=1e-3)
        search = slim.run("bfs", self.graph, sources=9)
        hops = networkx.shortest_path_length(peer, 9)
        self.assertEqual(search.sources, [9])
        self.assertEqual(dict(zip(search.ids, search.values)), hops)
        for id, parent in zip(search.ids, search["parent"]):
            self.assertTrue(id == 9 or hops[parent] == hops[id] - 1)
        self.assertEqual(slim.run("triangles", PAIRS)["value"],
                         sum(networkx.triangles(peer).values()) // 3)

    def test_sweep_finds_a_graph_that_meets_the_bound(self):
        found = slim.sweep(self.graph, scheme=["uniform", "balanced"], keep=[0.3, "80%"],
                           require="pagerank.kl<0.01")
        self.assertLess(slim.check(self.graph, found.graph)["pagerank.kl"], 0.01)
        self.assertEqual(slim.compress(self.graph, scheme=found.chosen.spec).digest,
                         found.graph.digest)
        rows = pandas.DataFrame(found.rows())
        self.assertEqual(rows[rows["pagerank.kl"] < 0.01].edges.min(), found.graph.edges)

    def test_saving_replaces_nothing_unasked_and_leaves_the_graph_its_own(self):
        with self.assertRaises(FileExistsError):
            self.small.save("g.slim")
        loaded = slim.load("g.slim")
        self.small.save("g.slim", overwrite=True)
        with self.assertRaisesRegex(slim.InputError, "replaced since"):
            loaded.to_numpy()
        shutil.rmtree("g.slim")
        self.assertEqual(edges_of(self.small), self.expected)

    def test_wrong_arguments(self):
        for options, text in [({}, "keep=0.3"), ({"keep": 30}, "from 0 to 1"),
                              ({"keep": 0.5, "edges": 9}, "exclude"),
                              ({"keep": 0.5, "task": "fun"}, "ranking"),
                              ({"task": "cuts"}, "keep=0.3"),
                              ({"scheme": "spectrl"}, "spectral"),
                              ({"keep": 0.5, "memory": "1M"}, "least is 64M"),
                              ({"keep": 0.5, "memory": "lots"}, "512M")]:
            with self.subTest(options), self.assertRaisesRegex(slim.UsageError, text):
                slim.compress(self.graph, **options)
        with self.assertRaisesRegex(slim.InputError, 'merges vertices .scheme="coarsen"'):
            slim.compress(self.graph, edges=1)
        with self.assertRaisesRegex(MemoryError, r'memory="\d+M"'):
            slim.run("bfs", slim.load([(0, 1)], vertices=10**8), memory="64M")


if __name__ == "__main__":
    main()
