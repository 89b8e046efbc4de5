"""`miniature` against plain induced subgraphs, and `likeness` against igraph and SciPy."""
import random

import igraph
import numpy as np
from scipy.stats import ks_2samp

import harness

METHODS = ["best", "grow", "metropolis", "walk", "fire", "edges", "uniform"]


def clustered(seed, vertices=600):
    """Overlapping cliques, some small components, and self-loops, one of them alone."""
    dice = random.Random(seed)
    pairs = {(7, 7), (2 * vertices, 2 * vertices)}
    for _ in range(vertices // 2):
        group = {int(vertices * dice.random() ** 2) for _ in range(dice.randint(2, 6))}
        pairs |= {(a, b) for a in group for b in group if a < b}
    return sorted(pairs | {(v, v + 1) for v in range(vertices, vertices + 60, 2)})


def shape(pairs):
    ids, ends = np.unique(pairs, return_inverse=True)
    graph = igraph.Graph(len(ids), ends.reshape(-1, 2).tolist()).simplify()
    return (graph.degree(), np.round(graph.transitivity_local_undirected(mode="zero"), 12),
            graph.coreness(), max(graph.connected_components().sizes()) / graph.vcount())


def likeness(original, sample):
    a, b = shape(original), shape(sample)
    found = {name: ks_2samp(a[i], b[i], method="asymp").statistic
             for i, name in enumerate(["degrees", "clustering", "cores"])}
    found["largest"] = abs(a[3] - b[3])
    return found | {"mean": sum(found.values()) / 4}


class Miniature(harness.Case):
    def load(self, rows, *options):
        self.write("in.txt", "".join(" ".join(map(str, row)) + "\n" for row in rows))
        self.slim("import", "in.txt", "-fo", "in.slim", *options)

    def compress(self, parameters, *options):
        return self.json("compress", "in.slim", "-fo", "out.slim", "--scheme",
                         "miniature:" + parameters, *options)["after"]

    def rows(self, store):
        return [tuple(line.split())
                for line in self.slim("export", store, "-o", "-").stdout.splitlines()
                if not line.startswith("#")]

    def pairs(self, store):
        return [(int(row[0]), int(row[1])) for row in self.rows(store)]

    def ids(self, store):
        listing = self.slim("run", "degrees", store, "-o", "-").stdout
        return {line.split()[0] for line in listing.splitlines()}

    def assert_induced(self):
        ids = self.ids("out.slim")
        self.assertEqual(self.rows("out.slim"),
                         [row for row in self.rows("in.slim") if {*row[:2]} <= ids])

    def test_each_method_gives_an_induced_subgraph_of_the_size(self):
        pairs = clustered(1)
        arcs = pairs + [(b, a) for a, b in pairs[::3] if a != b]
        for rows, options in ((pairs, []),
                              ([(f"v{a}", f"v{b}", 1 + a % 5) for a, b in arcs], ["--directed"])):
            self.load(rows, *options)
            whole = self.json("info", "in.slim")["vertices"]
            for method in METHODS:
                for count in (1, 90, whole - 1, whole):
                    with self.subTest(method=method, count=count, options=options):
                        after = self.compress(f"vertices={count},method={method}")
                        self.assertEqual(after["vertices"], count)
                        self.assert_induced()

    def test_keep_bounds_the_edges_closely(self):
        pairs = clustered(2)
        self.load(pairs + [(b, a) for a, b in pairs[::2] if a != b], "--directed")
        for method in METHODS:
            after = self.compress(f"edges=500,method={method}")
            self.assertTrue(490 <= after["edges"] <= 500, (method, after["edges"]))
        self.assertEqual(self.compress("edges=500,vertices=20")["vertices"], 20)
        self.assertLessEqual(self.compress("edges=30,vertices=300")["edges"], 30)
        self.assertEqual(self.compress("keep=0")["edges"], 0)

    def test_vertices_without_edges_come_last(self):
        self.slim("generate", "uniform:vertices=5000,edges=100", "-o", "in.slim")
        for method in METHODS[:-1]:
            after = self.compress(f"vertices=400,method={method}")
            self.assertEqual((after["vertices"], after["edges"]), (400, 100), method)

    def test_the_metrics_and_the_record_are_igraphs_and_the_nearest_wins(self):
        for seed, options in ((3, []), (4, ["--directed"])):
            pairs = clustered(seed)
            self.load(pairs + [(b, a) for a, b in pairs[::3] if a != b] * len(options), *options)
            means = {}
            for method in METHODS:
                facts = self.compress(f"vertices=120,method={method}")["history"][0]["facts"]
                checked = self.json("check", "in.slim", "out.slim")
                self.assertEqual((checked["task"], checked["graded_by"]),
                                 ("testing", "likeness.mean"))
                for name, value in likeness(pairs, self.pairs("out.slim")).items():
                    self.assertAlmostEqual(checked["results"]["likeness"][name], value)
                    self.assertAlmostEqual(facts["likeness_" + name], value)
                means[method] = facts["likeness_mean"]
            self.assertEqual(means["best"], min(means.values()))

    def test_the_history_names_the_winner_and_an_index_changes_nothing(self):
        self.load(clustered(5))
        best = self.compress("vertices=100")
        stored = self.store_bytes("out.slim")
        self.slim("index", "in.slim")
        self.compress("vertices=100", "--memory=64M", "--threads=1")
        self.assertEqual(self.store_bytes("out.slim"), stored)
        stage = best["history"][0]
        self.assertIn("not an estimate of its totals", stage["caveat"])
        again = self.compress(",".join(map("=".join, stage["parameters"].items())))
        self.assertEqual(again["digest"], best["digest"])
        self.assertIn(f"the method {stage['parameters']['method']} drew it",
                      self.slim("info", "out.slim").stdout)
        self.assertIn("not an estimate", self.json("run", "triangles", "out.slim")["caveat"])

    def test_spared_vertices_stay_and_it_grows_from_them(self):
        self.load([(v, v + 1) for v in range(3000)])
        self.write("always.txt", "500\n2500\n")
        for method in METHODS:
            self.compress(f"vertices=40,method={method}", "--always", "always.txt")
            self.assertLessEqual({500, 2500}, {v for pair in self.pairs("out.slim") for v in pair})
            if method not in ("edges", "uniform"):
                self.assertEqual(self.json("run", "components", "out.slim")["value"], 2)
        self.write("always.txt", "1\n2\n3\n")
        for size, words in (("vertices=2", "too few for the 3"), ("edges=1", "to stay have 2")):
            done = self.slim("compress", "in.slim", "-fo", "out.slim", "--always", "always.txt",
                             "--scheme", "miniature:" + size, code=1)
            self.assertIn(words, done.stderr)

    def test_a_poor_likeness_is_called_poor(self):
        self.load(clustered(6))
        done = self.slim("compress", "in.slim", "-o", "out.slim", "--scheme",
                         "miniature:vertices=40,method=uniform")
        self.assertIn("poor: it does not look like the whole graph", done.stderr)
        self.assertEqual(self.json("check", "in.slim", "out.slim")["grade"], "poor")

    def test_a_search_meets_a_bound_and_the_report_has_plots(self):
        self.load(clustered(7))
        self.slim("sweep", "in.slim", "--scheme", "miniature", "--require", "likeness.mean<0.1",
                  "-o", "out.slim")
        self.assertLess(likeness(clustered(7), self.pairs("out.slim"))["mean"], 0.1)
        self.assertLess(len(self.ids("out.slim")), 300)
        self.slim("check", "in.slim", "out.slim", "--report", "report.html")
        page = (self.dir / "report.html").read_text()
        for title in ("Degrees", "Clustering", "Cores"):
            self.assertIn(f'aria-label="{title}"', page)

    def test_a_large_graph_is_probed_and_the_budget_changes_nothing(self):
        self.slim("generate", "rmat:scale=17,edge-factor=15", "-o", "in.slim")
        stage = self.compress("vertices=3000,method=metropolis", "--memory=64M")["history"][0]
        stored = self.store_bytes("out.slim")
        self.compress("vertices=3000,method=metropolis")
        self.assertEqual(self.store_bytes("out.slim"), stored)
        self.assertEqual(stage["facts"]["likeness_estimated"], 1)
        exact = self.json("check", "in.slim", "out.slim", "--for=testing")["results"]["likeness"]
        for name in ("degrees", "clustering", "cores", "largest"):
            self.assertAlmostEqual(stage["facts"]["likeness_" + name], exact[name], delta=0.04)

    def test_an_exponent_is_for_grow(self):
        done = self.slim("compress", "absent", "-o", "out.slim", "--scheme",
                         "miniature:vertices=5,exponent=1", code=2)
        self.assertIn("only with method=grow", done.stderr)


if __name__ == "__main__":
    harness.main()
