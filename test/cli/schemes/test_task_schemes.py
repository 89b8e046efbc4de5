"""Coarsened graphs as a user meets them, and the accuracy benchmark."""
import collections
import subprocess
import sys
import xml.etree.ElementTree

import harness


class Coarsening(harness.Case):
    def setUp(self):
        super().setUp()
        # Two rings of five cliques, in names, with a self-loop.
        self.edges = [(f"{ring}{c}-{a}", f"{ring}{c}-{b}") for ring in "xy" for c in range(5)
                      for a in range(6) for b in range(a)]
        self.edges += [(f"{ring}{c}-0", f"{ring}{(c + 1) % 5}-1") for ring in "xy"
                       for c in range(5)] + [("x0-3", "x0-3")]
        self.write("g.tsv", "".join(f"{a}\t{b}\n" for a, b in self.edges))
        self.slim("compress", "g.tsv", "--scheme", "coarsen:edges=20", "-o", "c.slim")

    def rows(self, name):
        return [line.split("\t") for line in (self.dir / name).read_text().splitlines()
                if not line.startswith("#")]

    def test_the_export_and_its_map_account_for_every_edge(self):
        self.assertIn("c.tsv.groups.tsv", self.slim("export", "c.slim", "-o", "c.tsv").stderr)
        groups = dict(self.rows("c.tsv.groups.tsv"))
        self.assertEqual(len(groups), 60)
        expected = collections.Counter(frozenset((groups[a], groups[b])) for a, b in self.edges)
        self.assertEqual({frozenset((a, b)): float(w) for a, b, w in self.rows("c.tsv")}, expected)

    def test_a_map_in_the_way_stops_the_export_and_none_outlives_its_graph(self):
        self.write("c.tsv.groups.tsv", "mine")
        self.slim("export", "c.slim", "-o", "c.tsv", code=1)
        self.assertNotIn("c.tsv", self.listing())
        self.slim("compress", "g.tsv", "--scheme", "uniform:keep=1", "-o", "c.tsv", "--force")
        self.assertTrue(all(a == b for a, b in self.rows("c.tsv.groups.tsv")))

    def test_run_writes_results_for_the_members(self):
        self.slim("export", "c.slim", "--mapping", "-o", "map.tsv")
        for algorithm in "pagerank", "components":
            told = self.slim("run", algorithm, "c.slim", "-o", "few.txt", "-f").stderr
            self.assertIn("--members", told)
            self.slim("run", algorithm, "c.slim", "-o", "all.txt", "--members", "-f")
            values = dict(self.rows("few.txt"))
            self.assertEqual(self.rows("all.txt"),
                             [[own, values[group]] for own, group in self.rows("map.tsv")])

    def test_the_refusal_below_the_forest_names_a_way_out_that_works(self):
        refusal = self.slim("compress", "g.tsv", "--keep-edges", 20, "-o", "b.slim", code=1).stderr
        self.assertIn("--scheme coarsen", refusal)
        found = self.json("check", "g.tsv", "c.slim")
        self.assertEqual(found["results"]["components"]["compressed"], 2)
        self.assertEqual([tested["verdict"] for tested in found["guarantees"]], ["held", "held"])


class ForATask(harness.Case):
    def test_compress_prints_its_pick_and_keeps_the_components_and_the_size(self):
        self.slim("generate", "rmat:scale=10", "-o", "g.slim")
        for task in self.json("schemes")["tasks"]:
            if task["name"] in ("testing", "drawing"):  # See test_fewer_vertices.py.
                continue
            done = self.slim("compress", "g.slim", "--for", task["name"], "--keep-edges", 3000,
                             "-o", "small.slim", "--force")
            picked = self.json("info", "small.slim")["history"][0]["scheme"]
            self.assertIn(f"for {task['name']}: --scheme {picked}", done.stdout + done.stderr)
            found = self.json("check", "g.slim", "small.slim")
            self.assertEqual(found["compressed"]["edges"], 3000)
            self.assertEqual(found["results"]["components"]["ratio"], 1)


class Benchmark(harness.Case):
    def test_it_fills_the_page_and_draws(self):
        self.slim("generate", "rmat:scale=9", "-o", "g.el")
        page = self.write("page.md", "".join(f"<!-- {name} -->\nold\n<!-- /{name} -->\n"
                                             for name in ("tasks", "schemes", "paper")))
        for option in "--plot=p.svg", "--paper":
            subprocess.run([sys.executable, "-B", harness.SOURCE / "bench/scheme_accuracy.py",
                            "g.el", "--seeds=1", "--keep=0.5", "--page", page, option, "--work=.",
                            "--program", harness.BIN / "slim-stream"], cwd=self.dir, check=True,
                           stdout=subprocess.DEVNULL)
        text = (self.dir / page).read_text()
        self.slim("compress", "g.el", "--drop-loops", "--keep", 0.5, "-o", "half.slim")
        divergence = self.json("check", "g.el", "half.slim")["results"]["pagerank"]["kl"]
        self.assertIn(f"| ranking | `balanced` | PageRank KL | {divergence:.3g} |", text)
        for scheme in self.json("schemes")["schemes"]:
            if scheme["name"] not in ("miniature", "shortcuts"):  # Their own pages measure these.
                self.assertIn(f"| `{scheme['name']}", text.partition("<!-- paper")[0])
        self.assertIn("| `spanner:k=16` | 0.", text)
        self.assertNotIn("\nold\n", text)
        self.assertTrue(xml.etree.ElementTree.parse(self.dir / "p.svg").findall("{*}polyline"))


@harness.needs_data
class PublicGraphs(harness.Case):
    def test_coarsen_keeps_the_communities_at_a_twentieth(self):
        self.slim("import", harness.DATA / "real/email-Enron.txt.gz", "--undirected", "-o",
                  "g.slim")
        self.slim("compress", "g.slim", "--scheme", "coarsen:keep=0.05", "-o", "c.slim")
        found = self.json("check", "g.slim", "c.slim", "--algorithms", "communities")
        self.assertGreater(found["results"]["communities"]["modularity_ratio"], 0.83)
        self.assertAlmostEqual(found["compressed"]["edges"] / found["original"]["edges"], 0.05,
                               delta=0.005)


if __name__ == "__main__":
    harness.main()
