"""Slips that would otherwise give a wrong or misleading answer in silence."""
import harness


class Mistakes(harness.Case):
    def setUp(self):
        super().setUp()
        self.slim("generate", "rmat:scale=10", "-o", "in.el")
        self.slim("compress", "in.el", "-o", "small.slim", "--keep", "30%")

    def kl(self, compressed):
        return self.json("check", "in.el", compressed)["results"]["pagerank"]["kl"]

    def test_two_files_renumbered_alike_are_checked_as_they_are(self):
        self.slim("export", "small.slim", "-o", "small.mtx")
        self.slim("in.el", "in.mtx", program="slim-convert")
        found = self.json("check", "in.mtx", "small.mtx")["results"]["pagerank"]["kl"]
        self.assertAlmostEqual(found, self.kl("small.slim"))

    def test_factors_count_in_a_format_of_lengths(self):
        self.slim("export", "small.slim", "-o", "small.wel")
        self.assertAlmostEqual(self.kl("small.wel"), self.kl("small.slim"))

    def test_sweep_writes_no_file_that_misses_its_requirement(self):
        sweep = ["sweep", "in.el", "--scheme", "balanced", "--keep", "50%", "-o", "out.el"]
        done = self.slim(*sweep, "--require", "pagerank.kl<0.01", code=1)
        self.assertIn("would lack the factors", done.stderr)
        self.assertNotIn("out.el", self.listing())
        self.slim(*sweep, "--require", "components.ratio<=1")
        self.assertIn("out.el", self.listing())

    def test_options_that_cannot_change_a_store_are_refused(self):
        self.slim("info", "small.slim", "--undirected")
        for option in ["--directed", "--drop-loops"]:
            self.assertIn(option, self.slim("info", "small.slim", option, code=1).stderr)

    def test_swapped_graphs_get_a_hint(self):
        self.assertIn("the original comes first", self.slim("check", "small.slim", "in.el").stderr)

    def test_the_file_beside_an_input_is_an_input_too(self):
        self.write("g.e", "2 1\n")
        self.write("g.v", "3\n2\n1\n")
        done = self.slim("g.e", "g.e.gz", "--force", program="slim-convert", code=1)
        self.assertIn("would change the input g.v", done.stderr)
        self.assertEqual((self.dir / "g.v").read_text(), "3\n2\n1\n")

    def test_a_decimal_comma_in_keep_is_named(self):
        done = self.slim("compress", "in.el", "-o", "x.slim", "--keep", "0,3", code=2)
        self.assertIn("--keep cannot be '0,3'", done.stderr)

    def test_keep_edges_is_exact_and_bounded(self):
        command = ["compress", "in.el", "-o", "x.slim", "--keep-edges"]
        self.assertIn("cannot keep 999,999 edges", self.slim(*command, 999999, code=1).stderr)
        self.assertEqual(self.json(*command, 4321)["after"]["edges"], 4321)


if __name__ == "__main__":
    harness.main()
