"""--keep-vertices, --always, and what --for does below the spanning forest."""
import itertools
import random

import harness
import networkx as nx

TASKS = {"testing": "miniature", "ranking": "coarsen", "drawing": "coarsen", "cuts": "coarsen",
         "communities": "coarsen", "learning": "coarsen", "distances": "shortcuts"}


class FewerVertices(harness.Case):
    def setUp(self):
        super().setUp()
        self.graph = nx.grid_2d_graph(50, 60)
        self.write("g.tsv", "".join(f"v{a}-{b}\tv{c}-{d}\n" for (a, b), (c, d) in self.graph.edges))

    def compress(self, *arguments, graph="g.tsv"):
        return self.json("compress", graph, "-o", "small.slim", "--force", *arguments)

    def groups(self):
        rows = self.slim("export", "small.slim", "--mapping", "-o", "-").stdout.splitlines()
        return dict(row.split("\t") for row in rows)

    def test_each_task_picks_its_scheme_by_vertices_and_below_the_forest(self):
        for task, scheme in TASKS.items():
            with self.subTest(task):
                found = self.compress("--for", task, "--keep-vertices", "10%")
                self.assertEqual((found["scheme"].split(":")[0], found["after"]["vertices"]),
                                 (scheme, 300))
                keep = "45%" if task == "distances" else "20%"
                found = self.compress("--for", task, "--keep", keep)
                self.assertEqual(found["scheme"].split(":")[0], scheme)
                self.assertLess(found["after"]["vertices"], 3000)
        self.assertEqual(self.compress("--keep-vertices", 200)["task"], "testing")

    def test_both_bounds_hold(self):
        for task in "testing", "ranking":
            bounds = "--keep-vertices", 300, "--keep-edges", 400
            after = self.compress("--for", task, *bounds)["after"]
            self.assertTrue(150 < after["vertices"] <= 300 and 300 < after["edges"] <= 400, after)

    def test_a_size_in_bytes_below_the_forest(self):
        arguments = ["compress", "g.tsv", "-o", "small.tsv", "--size", "8K"]
        self.assertIn("--for testing", self.slim(*arguments, code=1).stderr)
        self.slim(*arguments, "--for", "testing")
        self.assertTrue(6 * 1024 < (self.dir / "small.tsv").stat().st_size <= 8 * 1024)
        for task, limit in ("cuts", 50_000), ("distances", 30_000):
            found = self.json("compress", "g.tsv", "-o", f"{task}.tsv", "--size", limit,
                              "--for", task)
            self.assertLess(found["after"]["vertices"], 3000)
            self.assertLessEqual(found["output_bytes"], limit)

    def test_refusals_list_the_ways_out(self):
        compress = ["compress", "g.tsv", "-o", "x.slim"]
        message = self.slim(*compress, "--keep", "5%", code=1).stderr
        for words in "--for testing", "--for ranking", "--for distances", "connected=no":
            self.assertIn(words, message)
        self.write("ids", "v0-0\n")
        for arguments, words in [(["--scheme", "uniform", "--keep-vertices", 9], "miniature"),
                                 (["--keep-vertices", "lots"], "a share such as"),
                                 (["--scheme", "summary", "--always", "ids"], "summary")]:
            self.assertIn(words, self.slim(*compress, *arguments, code=2).stderr)

    def test_always(self):
        ids = [f"v{a}-{a}" for a in range(0, 50, 5)]
        self.write("ids", "\n".join([*ids, "nobody"]))
        for task in "testing", "ranking", "distances":
            done = self.slim("compress", "g.tsv", "-o", "small.slim", "--force", "--for", task,
                             "--keep-vertices", 400, "--always", "ids")
            self.assertIn("ids:11: the graph has no vertex", done.stderr)
            groups = self.groups()
            self.assertEqual([groups[name] for name in ids], ids)
        after = self.compress("--keep", "70%", "--always", "ids")["after"]
        self.assertEqual(after["edges"], round(0.7 * self.graph.number_of_edges()))
        rows = self.slim("neighbours", "small.slim", *ids).stdout.splitlines()
        self.assertEqual([row.split("\t")[2] for row in rows], ["1"] * 38)

    def test_a_bipartite_graph_keeps_its_sides(self):
        rng = random.Random(1)
        self.write("b.el", "".join(f"{rng.randrange(900)} {int(300 * rng.random() ** 2)}\n"
                                   for _ in range(4000)))
        found = self.compress("--bipartite", "--for", "learning", "--keep-vertices", 50,
                              graph="b.el")
        self.assertEqual(found["after"]["vertices"], 50)
        self.assertEqual([v for v, group in self.groups().items() if v[:6] != group[:6]], [])

    def test_sparse_bipartite_graphs_reach_any_size(self):
        for seed, task in itertools.product(range(4), ("ranking", "cuts")):
            rng = random.Random(seed)
            self.write("b.el", "".join(f"{rng.randrange(200)} {rng.randrange(150)}\n"
                                       for _ in range(100 + 150 * seed)))
            for wanted in 2, 4, 40:
                found = self.compress("--bipartite", "--for", task, "--keep-vertices", wanted,
                                      graph="b.el")
                self.assertEqual(found["after"]["vertices"], wanted)
                self.assertEqual([v for v, to in self.groups().items() if v[:6] != to[:6]], [])

    def test_singles_leave_small_components_apart_and_self_loops_out(self):
        graph = nx.barabasi_albert_graph(2000, 1, seed=1)
        graph.add_edges_from([(3000, 3001), (3002, 3003)] + [(v, v) for v in range(0, 2000, 2)])
        nx.write_edgelist(graph, self.dir / "loops.el", data=False)
        for wanted, metric, value in (100, "components", 1), ("100%", "pagerank", 0):
            self.compress("--for", "ranking", "--keep-vertices", wanted, graph="loops.el")
            found = self.json("check", "loops.el", "small.slim", "--algorithms", metric)["results"]
            self.assertAlmostEqual(found[metric]["ratio" if value else "kl"], value)

    def test_a_search_for_distances_keeps_the_vertices(self):
        found = self.compress("--for", "distances", "--require", "sssp.mean_stretch<=1.1")
        self.assertEqual(found["after"]["vertices"], 3000)

    def test_pagerank_of_groups_is_that_of_their_members(self):
        self.compress("--for", "ranking", "--keep-vertices", 200)
        rows = self.slim("run", "pagerank", "small.slim", "--members", "-o", "-", "-q").stdout
        ranks = {name: float(rank) for name, rank in map(str.split, rows.splitlines())}
        groups = self.groups()
        coarse = nx.MultiDiGraph()
        for u, v in self.graph.to_directed().edges:
            coarse.add_edge(groups["v%d-%d" % u], groups["v%d-%d" % v])
        sizes = {group: list(groups.values()).count(group) for group in coarse}
        expected = nx.pagerank(coarse, personalization=sizes, tol=1e-12, max_iter=1000)
        for name, group in groups.items():
            self.assertAlmostEqual(ranks[name], expected[group] / sizes[group], delta=1e-8)

    def test_shortcuts_are_no_rows_of_the_input(self):
        self.compress("--for", "distances", "--keep-vertices", "50%")
        refusal = self.slim("filter", "g.tsv", "--by", "small.slim", "-o", "rows.tsv", code=1)
        self.assertIn("an edge stands for a path", refusal.stderr)
        self.assertIn("is as it was", self.json("run", "sssp", "small.slim")["caveat"])

    def test_searches_go_over_the_vertices(self):
        found = self.json("sweep", "g.tsv", "--keep-vertices", "2%,20%", "--for", "communities",
                          "--scheme", "coarsen", "--require", "communities.modularity_ratio>0.93",
                          "-o", "small.slim")
        self.assertIn("vertices=", found["command"])
        self.assertLessEqual(self.json("info", "small.slim")["vertices"], 600)
        found = self.compress("--for", "cuts", "--require", "communities.cut_error<0.5")
        self.assertLess(found["after"]["edges"], 2999)


if __name__ == "__main__":
    harness.main()
