"""`check` says what was lost, and `run` that its figures are a sample's."""
import json
import random
import re
import shlex

import igraph

import harness
import store_reader
from ranks import needs_mpi, run_ranks


def edge_list(edges):
    return "".join(f"{u} {v}\n" for u, v in edges)


class Case(harness.Case):
    def setUp(self):
        super().setUp()
        random.seed(1)
        self.graph = igraph.Graph.Barabasi(400, 8)
        self.write("graph.txt", edge_list(self.graph.get_edgelist()))

    def compress(self, spec, *options, source="graph.txt", output="small.slim"):
        self.slim("compress", source, "-o", output, "--force", "--scheme", spec, *options)
        return output


class Grades(Case):
    def test_passed_is_said_only_of_requirements(self):
        small = self.compress("uniform:keep=0.2,reweight=yes")
        text = self.slim("check", "graph.txt", small, "--report", "poor.html").stdout
        for shown in text, (self.dir / "poor.html").read_text():
            self.assertIn("Poor: components.disconnected_pairs is", shown)
            self.assertIn("slim-stream compress ORIGINAL", shown)
            self.assertNotIn("Passed", shown)
        report = self.json("check", "graph.txt", small)
        self.assertEqual((report["passed"], report["grade"], report["graded_by"]),
                         (True, "poor", "components.disconnected_pairs"))
        self.assertRegex(self.slim("check", "graph.txt", small, "--require=pagerank.kl<9").stdout,
                         r"(?s)^Poor: .*\nPassed: every requirement is met")
        unmet = self.slim("check", "graph.txt", "graph.txt", "--require=pagerank.kl>1", code=3)
        self.assertRegex(unmet.stdout, r"^Good: .*\nFailed: a requirement is not met")

    def test_following_the_advice_gives_a_good_graph(self):
        self.slim("import", "graph.txt", "--directed", "-o", "arcs.slim")
        tasks = ["ranking", "communities", "learning", "distances", "cuts"]
        for graph, options in [("graph.txt", []), ("arcs.slim", []),
                               ("graph.txt", ["--algorithms", "bfs"]),
                               *(("graph.txt", ["--for", task]) for task in tasks)]:
            with self.subTest(graph=graph, options=options):
                small = self.compress("uniform:keep=0.01,reweight=yes", source=graph)
                report = self.json("check", graph, small, *options)
                self.assertEqual(report["grade"], "poor")
                words = shlex.split(report["advice"].splitlines()[-1].replace("ORIGINAL", graph))
                self.slim(*words[1:], "--force")
                self.assertEqual(self.json("check", graph, "OUT.slim", *options)["grade"], "good")

    def made_for_distances(self):
        """A store that is poor for distances, with that task in its history."""
        path = self.dir / self.compress("balanced:keep=0.15") / "manifest.json"
        manifest = json.loads(path.read_text())
        del manifest["checksum"]
        manifest["history"][0]["task"] = "distances"
        path.write_bytes(store_reader.sealed(json.dumps(manifest)[:-1].encode() + b",\n"))
        return path.parent

    def test_a_plain_check_grades_by_the_task_in_the_history(self):
        self.assertRegex(self.slim("check", "graph.txt", self.made_for_distances()).stdout,
                         r"(?s)^Poor: for distances, sssp.mean_stretch is.*pagerank.kl")

    @needs_mpi
    def test_ranks_skip_the_algorithms_of_the_task_in_the_history(self):
        command = [harness.BIN / "slim-stream", "check", "graph.txt", self.made_for_distances()]
        report = json.loads(run_ranks(self, [[*command, "--mpi", "--json"]] * 2).stdout)
        self.assertEqual((report["task"], report["grade"]), ("distances", None))
        self.assertIn("without --mpi", report["skipped"]["sssp"])

    def test_there_is_no_grade_without_a_graded_metric(self):
        check = ["check", "graph.txt", self.compress("uniform:keep=0.1"), "--algorithms", "cores"]
        self.assertRegex(self.slim(*check).stdout, r"^No grade: .*\nLeave out --algorithms")
        self.assertIsNone(self.json(*check)["grade"])

    def test_a_store_of_part_of_the_input(self):
        self.write("part.txt", edge_list(e for e in self.graph.get_edgelist() if max(e) < 300))
        small = self.compress("balanced:keep=0.7", source="part.txt")
        self.assertRegex(self.slim("check", "graph.txt", small, code=3).stdout,
                         r"(?s)^Poor: the guarantee of components.*another graph.*lacks 100 of")

    def test_an_unrelated_graph(self):
        other = igraph.Graph.Erdos_Renyi(400, m=self.graph.ecount() // 2).get_edgelist()
        self.write("other.txt", edge_list(other))
        report = self.json("check", "graph.txt", "other.txt")
        self.assertEqual(report["foreign_edges"], len(set(other) - set(self.graph.get_edgelist())))
        self.assertEqual((report["grade"], report["graded_by"]), ("poor", "foreign_edges"))
        self.assertNotIn("edges remain", self.slim("check", "graph.txt", "other.txt").stdout)

    def test_an_export_has_the_grade_of_its_store(self):
        for spec in "balanced:keep=0.5", "uniform:keep=0.6", "uniform:keep=0.2,reweight=yes":
            stored, exported = (
                self.json("check", "graph.txt", self.compress(spec, output=name))
                for name in ("small.slim", "small.tsv"))
            for key in "grade", "graded_by", "foreign_edges":
                self.assertEqual(stored[key], exported[key])

    def test_a_sweep_grades_each_graph(self):
        text = self.slim("sweep", "graph.txt", "--scheme", "uniform", "--keep", "0.1,0.99").stdout
        self.assertEqual(re.findall(r"^uniform .* (good|fair|poor)$", text, re.M), ["poor", "good"])

    def test_the_manual_has_the_bounds_that_check_uses(self):
        page = (harness.SOURCE / "docs/checking.md").read_text()
        source = (harness.SOURCE / "src/check/grades.cpp").read_text()
        rows = re.findall(r"^\| (`.*`) \| [≤≥] ([\d.]+) \| [≤≥] ([\d.]+) \|$", page, re.M)
        shown = {(name.strip("`"), *bounds) for names, *bounds in rows
                 for name in names.split(", ")}
        self.assertGreater(len(shown), 10)
        self.assertEqual(shown, set(re.findall(r'{"(\S+)", \w+, ([\d.]+), ([\d.]+)}', source)))


class Samples(Case):
    def test_every_algorithm_has_the_caveat_on_a_lossy_store_alone(self):
        self.compress("summary", output="lossless.slim")
        small = self.compress("balanced:keep=0.5")
        for algorithm in "degrees", "pagerank", "cores", "triangles":
            self.assertIn("the sample's, not the original's", self.slim("run", algorithm,
                                                                        small).stdout)
            self.assertTrue(self.json("run", algorithm, small)["lossy"])
            for whole in "graph.txt", "lossless.slim":
                self.assertNotIn("sample", self.slim("run", algorithm, whole).stdout)
        result = self.json("run", "triangles", small)
        self.assertNotIn("estimate", result)
        self.assertIn("balanced", result["no_estimate"])

    def test_estimates_are_near_the_originals_figures(self):
        small = self.compress("uniform:keep=0.6")
        for algorithm, figure, truth in [
                ("triangles", "triangles", len(self.graph.cliques(3, 3))),
                ("clustering", "transitivity", self.graph.transitivity_undirected()),
                ("strengths", "total_strength", self.graph.ecount())]:
            found = self.json("run", algorithm, small)["estimate"]
            self.assertEqual(found["figure"], figure)
            low, value, high = (found[key] / truth for key in ("low", "value", "high"))
            self.assertTrue(0.7 < low < value < high < 1.3, found)
            self.assertIn("95% interval", self.slim("run", algorithm, small).stdout)
        self.assertNotIn("estimate", self.json("run", "triangles", small, "--no-estimate"))

    def test_check_estimates_the_triangles_of_arcs_that_go_both_ways(self):
        edges = self.graph.get_edgelist()
        self.write("both.txt", edge_list(edges + [(v, u) for u, v in edges]))
        small = self.compress("uniform:keep=0.6", "--directed", source="both.txt")
        found = self.json("check", "both.txt", small, "--directed", "--algorithms", "triangles")
        self.assertAlmostEqual(found["results"]["triangles"]["estimate_ratio"], 1, delta=0.25)

    def test_the_top_is_that_of_the_whole_column(self):
        self.write("named.csv", "source,target\n" + "".join(
            f"<v{u}>,<v{v}>\n" for u, v in self.graph.get_edgelist()) + "far,away\n")
        coarse = self.compress("coarsen:keep=0.3", source="named.csv")
        for arguments in (["pagerank", "named.csv"], ["bfs", "named.csv", "--source", "<v7>"],
                          ["degrees", "named.csv", "--directed", "--column", "in-degree"],
                          ["degrees", coarse, "--members"]):
            rows = [line.split("\t") for line in
                    self.slim("run", *arguments, "-o", "-").stdout.splitlines()]
            expected = sorted(((name, float(value)) for name, value in rows if value != "inf"),
                              key=lambda row: -row[1])
            for count in 7, 1000:
                top = self.json("run", *arguments, "--top", count)["top"]
                self.assertEqual([(one["id"], one["value"]) for one in top], expected[:count])
            shown = self.slim("run", *arguments, "--top", 7).stdout.splitlines()[-7:]
            self.assertEqual([line.split()[0] for line in shown], [row[0] for row in expected[:7]])

    def test_each_source_has_a_top_of_its_own(self):
        top = self.json("run", "ppr", "graph.txt", "--source", 9, "--source", 5, "--top", 1)["top"]
        self.assertEqual([(one["source"], one["id"]) for one in top], [("9", "9"), ("5", "5")])

    def test_a_top_that_cannot_be_given_is_refused(self):
        self.assertIn("--top", self.slim("run", "laplacian", "graph.txt", "--top=3", code=2).stderr)
        self.slim("run", "degrees", "graph.txt", "--top=0", code=2)
        self.slim("generate", "grid:rows=500", "-o", "grid.slim")
        long = self.slim("run", "degrees", "grid.slim", "--top=250000", "--memory=64M", code=1)
        self.assertIn("--memory", long.stderr)
        result = self.json("run", "degrees", "grid.slim", "--top=25000", "--memory=64M")
        self.assertEqual(len(result["top"]), 25000)


if __name__ == "__main__":
    harness.main()
