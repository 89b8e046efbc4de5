"""`check` as a user meets it."""
import json
import os
import random
import unittest.mock

import igraph
import scipy.spatial.distance
import scipy.stats

import harness


def edge_list(edges):
    return "".join(f"{u} {v}\n" for u, v in edges)


class Check(harness.Case):
    def setUp(self):
        super().setUp()
        random.seed(1)
        self.graph = igraph.Graph.Barabasi(400, 4)
        self.write("graph.txt", edge_list(self.graph.get_edgelist()))

    def compress(self, *specs, output="small.slim"):
        self.slim("compress", "graph.txt", "-o", output, "--force",
                  *(f"--scheme={spec}" for spec in specs))
        return output

    def test_reorderings_are_measured_whenever_they_are_shown(self):
        small = self.compress("uniform:keep=0.5")

        def phases(*options):
            timings = self.dir / "timings.tsv"
            timings.unlink(missing_ok=True)
            with unittest.mock.patch.dict(os.environ, SLIM_TIMINGS=str(timings)):
                self.slim("check", "graph.txt", small, *options)
            return [line.split("\t")[0] for line in timings.read_text().splitlines()]

        self.assertEqual(phases()[-1], "total")
        self.assertNotIn("comparing neighbours", phases())
        for options in (["--json"], ["--all-metrics"], ["--report", "report.html"],
                        ["--require", "pagerank.reordered_pairs<1"]):
            self.assertIn("comparing neighbours", phases(*options))

    def test_a_file_from_another_tool(self):
        kept = [edge for edge in self.graph.get_edgelist() if random.random() < 0.25]
        self.write("other.txt", edge_list(kept))
        sparse = igraph.Graph(400, kept)
        self.assertIn(0, sparse.degree())
        report = self.json("check", "graph.txt", "other.txt", "--algorithms", "all")
        results = report["results"]
        before, after = self.graph.pagerank(), sparse.pagerank()
        self.assertAlmostEqual(results["pagerank"]["kl"],
                               scipy.stats.entropy(before, after, base=2), 5)
        self.assertAlmostEqual(results["pagerank"]["js"],
                               scipy.spatial.distance.jensenshannon(before, after, base=2) ** 2, 5)
        self.assertEqual(results["components"]["compressed"], len(sparse.components()))
        self.assertEqual(results["degrees"]["isolated_compressed"], sparse.degree().count(0))
        self.assertEqual(results["triangles"]["original"], len(self.graph.cliques(3, 3)))
        self.assertAlmostEqual(results["clustering"]["original"],
                               self.graph.transitivity_avglocal_undirected(mode="zero"))
        self.assertEqual(results["coloring"]["original"],
                         self.json("run", "coloring", "graph.txt")["value"])
        self.assertEqual(report["saved"]["edges"], self.graph.ecount() - len(kept))

    def test_an_export_scores_as_its_store_does(self):
        store = self.compress("spectral:keep=0.5")
        self.slim("export", store, "-o", "small.tsv")
        options = ["--algorithms", "pagerank,sssp,mst"]
        stored = self.json("check", "graph.txt", store, *options)["results"]
        exported = self.json("check", "graph.txt", "small.tsv", *options)["results"]
        self.assertAlmostEqual(stored["pagerank"]["kl"], exported["pagerank"]["kl"])
        self.assertEqual(stored["sssp"]["mean_stretch"], exported["sssp"]["mean_stretch"])
        self.assertEqual(stored["mst"]["ratio"], exported["mst"]["ratio"])

    def test_a_renumbered_export_gets_its_ids_back(self):
        for ids in [f"{7 * v + 3}" for v in range(400)], [f'#v {v},\t"{v}' for v in range(400)]:
            quoted = ['"' + text.replace('"', '""') + '"' for text in ids]
            rows = [f"{quoted[u]},{quoted[v]}\n" for u, v in self.graph.get_edgelist()]
            self.write("in.csv", "source,target\n" + "".join(rows))
            self.slim("compress", "in.csv", "-o", "small.slim", "-f", "--scheme=spectral:keep=0.4",
                      "--scheme=low-degree:max=1")
            expected = self.json("check", "in.csv", "small.slim")["results"]["pagerank"]["kl"]
            for name, *options in ["small.mtx"], ["small.csv.gz", "--renumber"]:
                self.slim("export", "small.slim", "-o", name, "-f", *options)
                found = self.json("check", "in.csv", name)["results"]["pagerank"]["kl"]
                self.assertAlmostEqual(found, expected)

        self.slim("in.csv", "in.mtx", program="slim-convert")
        self.assertIn("renumbered differently",
                      self.slim("check", "in.mtx", "small.mtx", code=1).stderr)
        first, second, *rest = (self.dir / "small.mtx.ids.tsv").read_text().splitlines(True)
        for rows, cause in [([second, *rest], "has the vertex '1'"),
                            ([second, first, *rest], "ids.tsv:2"), (["1\tz\n", *rest], "order")]:
            self.write("small.mtx.ids.tsv", "".join(rows))
            self.assertIn(cause, self.slim("check", "in.csv", "small.mtx", code=1).stderr)

    def test_an_export_of_a_bipartite_graph(self):
        self.slim("import", "graph.txt", "--bipartite", "-o", "two.slim")
        self.slim("compress", "two.slim", "-o", "small.slim", "--scheme", "spectral:keep=0.5")
        expected = self.json("check", "two.slim", "small.slim")["results"]["pagerank"]["kl"]
        for name, *options in (["small.tsv"], ["small.graphml"], ["small.mtx"],
                               ["both.tsv", "--both-directions"]):
            self.slim("export", "small.slim", "-o", name, *options)
            done = self.slim("check", "two.slim", name, "--json")
            self.assertAlmostEqual(json.loads(done.stdout)["results"]["pagerank"]["kl"], expected)

    def test_the_text_opens_in_words_and_spares_a_reweighted_graph_its_edge_counts(self):
        text = self.slim("check", "graph.txt", self.compress("balanced:keep=0.5")).stdout
        self.assertRegex(text, r"^(Good|Fair): strengths.mean_error is .*\n50.0% of the edges")
        self.assertRegex(text, r"(?s)PageRank differs by.*weighted degree.*strengths.mean_error")
        self.assertNotIn("degrees", text)
        self.assertLess(len(text.splitlines()), 22)
        full = self.slim("check", "graph.txt", "small.slim", "--all-metrics").stdout
        self.assertRegex(full, r"(?s)mean degree.*reordered_neighbours.*time of a round")
        self.assertIn("degrees.kl",
                      self.slim("check", "graph.txt", self.compress("uniform:keep=0.5")).stdout)

    def test_a_check_in_which_nothing_ran_has_not_passed(self):
        self.write("signed.csv", "source,target,weight\n1,2,-3\n")
        done = self.slim("check", "signed.csv", "signed.csv", "--for", "distances", code=1)
        self.assertRegex(done.stdout, r"(?s)^Failed: no algorithm could run.*Skipped\n  sssp")

    def test_the_speed_up_of_a_round_is_apart_from_their_number(self):
        report = self.json("check", "graph.txt", self.compress("balanced:keep=0.3"))
        found = report["results"]["pagerank"]
        self.assertGreater(found["rounds_compressed"], found["rounds_original"])
        self.assertAlmostEqual(report["round_speed_up"], found["seconds_per_round_original"]
                               / found["seconds_per_round_compressed"])

    def test_names_match_numbers_and_direction_follows_the_original(self):
        self.write("named.csv", "source,target\nhub,9\n10,9\n100,10\n9,100\n")
        self.write("numbers.txt", "10 9\n100 10\n9 100\n")
        self.slim("import", "named.csv", "--directed", "--ids", "names", "-o", "named.slim")
        results = self.json("check", "named.slim", "numbers.txt", "--algorithms", "bfs",
                            "--source", "9")["results"]
        self.assertEqual((results["bfs"]["worst_stretch"], results["bfs"]["reached_ratio"]), (1, 1))
        swapped = self.slim("check", "numbers.txt", "named.slim", "--directed", code=1)
        self.assertIn("'hub'", swapped.stderr)

    def test_requirements_decide_the_exit_code(self):
        store = self.compress("uniform:keep=0.5")
        met = self.json("check", "graph.txt", store, "--require", "pagerank.kl<1",
                        "--require", "triangles.estimate_ratio>0.1")
        self.assertEqual([bound["met"] for bound in met["requirements"]], [True, True])
        unmet = self.slim("check", "graph.txt", store, "--require", "pagerank.kl<1e-6",
                          "--report", "report.html", code=3)
        self.assertRegex(unmet.stdout, r"pagerank.kl<1e-6 +not met")
        self.assertIn("pagerank", (self.dir / "report.html").read_text())

    def test_every_number_can_be_required(self):
        store = self.compress("uniform:keep=0.8")
        results = self.json("check", "graph.txt", store, "--algorithms", "all")["results"]
        bounds = [f"--require={algorithm}.{metric}=={value!r}"
                  for algorithm, metrics in results.items() for metric, value in metrics.items()
                  if value is not None and not metric.startswith("seconds")]
        self.assertGreater(len(bounds), 100)
        self.assertTrue(self.json("check", "graph.txt", store, "--threads", "3", *bounds)["passed"])

    def test_wrong_arguments_are_found_before_any_input_is_read(self):
        for option, hint in [("--require=pagerank.kll<1", "reordered_pairs"),
                             ("--require=pagerank.kl", "pagerank.kl<0.05"),
                             ("--algorithms=bfs,dfs", "sssp"), ("--algorithms=", "sssp"),
                             ("--samples=0", "all")]:
            self.assertIn(hint, self.slim("check", "a", "b", *option.split("=", 1), code=2).stderr)

    def test_the_schemes_keep_their_guarantees(self):
        for spec in ["uniform:keep=0.3,reweight=yes", "spectral:keep=0.3", "balanced:keep=0.4",
                     "triangle:p=1", "triangle:p=1,pick=heaviest", "collapse:p=1", "spanner:k=3",
                     "summary:epsilon=0.3", "local-degree:keep=0.5", "low-degree:max=1"]:
            with self.subTest(spec):
                tested = self.json("check", "graph.txt", self.compress(spec))["guarantees"]
                self.assertEqual({guarantee["verdict"] for guarantee in tested}, {"held"})

    def test_a_broken_guarantee_fails(self):
        store = self.compress("triangle:p=1")
        self.write("more.txt", edge_list([*self.graph.get_edgelist(), (398, 399), (397, 399)]))
        done = self.slim("check", "more.txt", store, code=3)
        self.assertRegex(done.stdout, r"hop-stretch 2 +broken")
        self.assertIn("another graph", done.stderr)

    @harness.needs_data
    def test_all_algorithms_on_a_road_network_within_the_budget(self):
        self.slim("import", harness.DATA / "real/road-NY.pace.gr.xz", "-o", "roads.slim")
        self.slim("compress", "roads.slim", "-o", "fewer.slim", "--scheme", "triangle:p=1")
        report = self.json("check", "roads.slim", "fewer.slim", "--algorithms", "all",
                           "--memory", "64M", "--samples", "2")
        self.assertEqual(report["skipped"], {})
        self.assertEqual(report["results"]["triangles"]["original"], 6529)
        self.assertLessEqual(report["results"]["bfs"]["worst_stretch"], 2)
        if not harness.SANITIZED:
            self.assertLess(report["peak_memory_bytes"], 64 << 20)


if __name__ == "__main__":
    harness.main()
