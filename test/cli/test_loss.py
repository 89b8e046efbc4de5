"""What `compress` and `info` say of the loss, and how `compress` chooses a scheme and a size."""
import random

import harness


class Loss(harness.Case):
    def setUp(self):
        super().setUp()
        self.slim("generate", "rmat:scale=11", "-o", "g.slim")

    def test_the_printed_error_is_the_one_that_check_finds(self):
        for scheme in "balanced", "spectral", "uniform:reweight=yes":
            done = self.slim("compress", "g.slim", "-fo", "s.slim", "--scheme", scheme,
                             "--keep=0.8")
            error = self.json("check", "g.slim", "s.slim")["results"]["strengths"]["mean_error"]
            for text in done.stdout, self.slim("info", "s.slim").stdout:
                self.assertIn(f"loss: strengths are off by {error:.1%} on average", text)
            self.assertNotIn("warning", done.stderr)
            facts = self.json("info", "s.slim")["history"][0]["facts"]
            self.assertAlmostEqual(facts["strength_error"], error, 6)

    def test_a_poor_result_brings_a_warning_and_is_written(self):
        for size in "--keep=0.01", "--size=5K":
            for scheme in "balanced:connected=no", "spectral", "uniform":
                done = self.slim("compress", "g.slim", "-fo", "s.slim", "--scheme", scheme, size)
                self.assertRegex(done.stderr, r"warning: the result is poor: .*lost all")
                self.assertRegex(self.slim("info", "s.slim").stdout, r"\npoor +\w")
        self.assertEqual(self.json("check", "g.slim", "s.slim")["grade"], "poor")
        for keep, poor in (0.01, True), (0.9, False):
            made = self.json("compress", "g.slim", "-fo", "s.slim", "--scheme=uniform",
                             "--keep", keep)
            self.assertEqual(made["poor"], poor)

    def test_stages_that_are_poor_together_and_an_empty_result_are_called_so(self):
        stage = "--scheme=spectral:keep=0.6"
        self.assertFalse(self.json("compress", "g.slim", "-fo", "s.slim", stage)["poor"])
        self.assertTrue(self.json("compress", "g.slim", "-fo", "s.slim", *4 * [stage])["poor"])
        hubs_first = "".join(f"{u} {v}\n" for v in range(400) for u in range(v) if u * v < 2000)
        self.write("sorted.el", hubs_first)
        done = self.slim("compress", "sorted.el", "-fo", "s.slim", "--scheme=low-degree:max=1000")
        self.assertIn("poor: it has no edges", done.stderr)
        self.assertEqual(self.json("check", "sorted.el", "s.slim")["grade"], "poor")

    def test_no_estimate_leaves_out_the_edges_of_strength_0(self):
        rows = "".join(f"{u},{v},{(u + v) % 2}\n" for u in range(40) for v in range(u))
        self.write("zeros.csv", "source,target,weight\n" + rows)
        self.slim("compress", "zeros.csv", "-o", "s.slim", "--scheme=spectral:keep=0.3")
        self.assertIn("strength 0", self.json("run", "triangles", "s.slim")["no_estimate"])

    def test_a_distance_of_0_that_grows_is_a_loss(self):
        self.write("ring.wel", "0 1 0\n1 2 0\n0 2 50\n")
        self.write("cut.wel", "0 1 0\n0 2 50\n")
        report = self.json("check", "ring.wel", "cut.wel", "--for=distances")
        self.assertEqual(report["grade"], "poor")

    def test_vertices_that_never_had_an_edge_are_no_loss(self):
        rows = "".join(f"{u} {v}\n" for u in range(1, 41) for v in range(1, u))
        self.write("few.mtx",
                   "%%MatrixMarket matrix coordinate pattern symmetric\n900 900 780\n" + rows)
        done = self.slim("compress", "few.mtx", "-o", "s.slim", "--scheme=uniform:keep=0.5")
        self.assertIn("no vertex lost all its edges", done.stdout)
        self.assertNotIn("warning", done.stderr)

    def test_a_bound_that_only_the_whole_graph_meets(self):
        bound = "--require=strengths.worst_error<=0"
        made = self.json("compress", "g.slim", "-o", "s.slim", bound)
        self.assertEqual(made["after"]["digest"], made["before"]["digest"])
        swept = self.json("sweep", "g.slim", bound, "--scheme=uniform")
        self.assertEqual(swept["smallest"]["keep"], 1)
        self.slim("sweep", "g.slim", bound, "--keep=0.5", code=3)

    def test_the_choice_for_a_task_has_a_reason_and_is_remembered(self):
        draw = random.Random(1).randrange
        self.write("likes.tsv", "".join(f"{draw(300)}\t{draw(50)}\n" for _ in range(5000)))
        for graph, task, scheme, word in (
                (["likes.tsv", "--bipartite"], "learning", "balanced", "bipartite"),
                (["likes.tsv", "--directed"], "distances", "routes", "directed"),
                (["g.slim"], "distances", "local-degree", "hubs")):
            text = self.slim("compress", *graph, "-fo", "s.slim", "--for", task,
                             "--keep=0.5").stdout
            self.assertRegex(text, f"for {task}: --scheme {scheme}.*\nbecause .*{word}")
            self.assertEqual(self.json("info", "s.slim")["history"][0]["task"], task)
            self.assertEqual(self.json("check", graph[0], "s.slim", *graph[1:])["task"], task)


if __name__ == "__main__":
    harness.main()
