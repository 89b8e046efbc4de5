"""compress --size, and what compress says of bytes."""
import random
import re

from harness import BIN, Case, main
from ranks import needs_mpi, run_ranks


class Sized(Case):
    def setUp(self):
        super().setUp()
        self.slim("generate", "rmat:scale=12", "-o", "g.slim")

    def bytes_of(self, name):
        """With the files beside it, such as an id map."""
        paths = [path for path in self.dir.glob(name + "*") for path in [path, *path.glob("*")]]
        return sum(path.stat().st_size for path in paths if path.is_file())

    def whole(self, suffix, graph="g.slim"):
        self.slim("export", graph, "-o", "whole" + suffix, "--force")
        return self.bytes_of("whole" + suffix)

    def fit(self, output, size, limit, *more, graph="g.slim"):
        said = self.json("compress", graph, "-o", output, "--size", size, "--force", *more)
        self.assertEqual(said["output_bytes"], self.bytes_of(output))
        self.assertEqual(said["size_limit_bytes"], limit)
        self.assertLessEqual(said["output_bytes"], limit)
        self.assertGreaterEqual(said["output_bytes"], 0.95 * limit)
        self.assertEqual([name for name in self.listing() if name.startswith(".")], [])
        return said


class Size(Sized):
    def test_bytes_and_percentages_are_met_in_each_format(self):
        for suffix in ".slim", ".tsv", ".tsv.gz", ".mtx", ".graph", ".npz":
            whole = self.whole(suffix)
            with self.subTest(suffix):
                self.fit("a" + suffix, "50%", whole // 2)
                self.fit("b" + suffix, whole * 4 // 5, whole * 4 // 5)

    def test_a_graph_large_enough_for_estimates(self):
        self.slim("generate", "rmat:scale=15", "-o", "big.slim")
        for suffix in ".tsv", ".tsv.gz":
            with self.subTest(suffix):
                limit = self.whole(suffix, "big.slim") * 2 // 3
                said = self.fit("a" + suffix, limit, limit, graph="big.slim")
                self.assertLessEqual(said["size_runs"], 3)
                self.fit("b" + suffix, limit, limit, "--threads=1", "--memory=64M",
                         graph="big.slim")
                self.assertTrue((self.dir / f"a{suffix}").read_bytes() ==
                                (self.dir / f"b{suffix}").read_bytes())

    def test_the_reported_scheme_gives_the_same_output(self):
        said = self.fit("a.slim", "20K", 20480)
        self.slim("compress", "g.slim", "-o", "b.slim", "--scheme", said["scheme"])
        self.assertTrue(self.store_bytes("a.slim") == self.store_bytes("b.slim"))

    def test_the_last_scheme_is_sized_and_a_percentage_is_of_the_original(self):
        for scheme in "uniform", "spectral", "local-degree", "balanced:weights=no":
            with self.subTest(scheme):
                said = self.fit("a.tsv", "50%", self.whole(".tsv") // 2,
                                "--scheme=uniform:keep=0.8", "--scheme", scheme)
                self.assertTrue(said["scheme"].startswith(scheme.split(":")[0]))

    def test_files_beside_the_output_count_and_notices_come_once(self):
        done = self.slim("compress", "g.slim", "-o", "a.tsv", "--size", "150K", "--renumber")
        self.assertEqual(done.stderr.count("has each number and its id"), 1)
        self.assertIn("a.tsv.ids.tsv", self.listing())
        self.assertTrue(0.95 * 153600 <= self.bytes_of("a.tsv") <= 153600)

    def test_the_map_of_a_coarsened_graph_is_written_and_counted(self):
        said = self.json("compress", "g.slim", "-o", "a.tsv", "--scheme=coarsen:keep=0.3")
        self.assertEqual(said["output_bytes"], self.bytes_of("a.tsv"))
        said = self.json("compress", "g.slim", "-o", "b.tsv", "--scheme=coarsen", "--size=200K")
        self.assertEqual(said["output_bytes"], self.bytes_of("b.tsv"))
        self.assertLessEqual(said["output_bytes"], 204800)
        self.assertLessEqual({"a.tsv.groups.tsv", "b.tsv.groups.tsv"}, set(self.listing()))

    def test_standard_output_gets_one_graph(self):
        self.fit("a.tsv", "100K", 102400)
        piped = self.slim("compress", "g.slim", "-o", "-", "--to", "tsv", "--size", "100K").stdout
        self.assertTrue(piped == (self.dir / "a.tsv").read_text())

    def test_a_graph_that_fits_keeps_every_edge(self):
        for suffix in ".slim", ".tsv.gz":
            for size in "100%", self.whole(suffix), "1G":
                said = self.json("compress", "g.slim", "-o", "a" + suffix, "--size", size, "-f")
                self.assertEqual(said["after"]["digest"], said["before"]["digest"])
                self.assertIsNone(said["scheme"])

    def test_an_impossible_size_is_refused_with_the_least_one(self):
        for output, scheme in [("a.slim", "balanced"), ("a.tsv.gz", "balanced"),
                               ("b.slim", "uniform"), ("a.mtx", "spectral:connected=yes")]:
            with self.subTest(output):
                command = ["compress", "g.slim", "-o", output, "--scheme", scheme, "--size"]
                before = self.listing()
                refusal = self.slim(*command, 30, code=1).stderr
                least, named = re.search(r"takes ([\d,]+); use --size (\S+)", refusal).groups()
                least = int(least.replace(",", ""))
                self.slim(*command, least * 9 // 10, code=1)
                self.assertEqual(self.listing(), before)
                self.slim(*command, named)
                self.fit(output, least, least, "--scheme", scheme)

    def test_a_refusal_leaves_an_earlier_output(self):
        self.write("a.tsv", "1 2\n")
        self.slim("compress", "g.slim", "-o", "a.tsv", "--size", "1K", "--force", code=1)
        self.assertEqual((self.dir / "a.tsv").read_text(), "1 2\n")

    def test_a_finished_job_resumes_to_the_same_output(self):
        for _ in range(2):
            self.slim("compress", "g.slim", "-o", "a.tsv", "--size", "100K", "--resume")
        self.assertTrue(0.95 * 102400 <= self.bytes_of("a.tsv") <= 102400)

    @needs_mpi
    def test_ranks_give_the_same_output(self):
        self.fit("a.tsv", "100K", 102400)
        run_ranks(self, 2 * [[BIN / "slim-stream", "compress", "g.slim", "-o", "b.tsv",
                              "--size", "100K", "--mpi"]])
        self.assertTrue((self.dir / "a.tsv").read_text() == (self.dir / "b.tsv").read_text())

    def test_mistakes_are_found_before_the_input_is_read(self):
        for words, expected in [(["big"], "--size cannot be 'big'"), (["0.4"], "such as 40%"),
                                (["120%"], "cannot be"), (["0%"], "cannot be"),
                                (["1M", "--keep", "0.5"], "--keep"),
                                (["1M", "--require", "pagerank.kl<1"], "--require"),
                                (["1M", "--scheme", "balanced:keep=0.5"], "leave its size open"),
                                (["1M", "--scheme", "low-degree"], "leave its size open"),
                                (["1M", "--scheme", "balance"], "balanced")]:
            with self.subTest(words):
                done = self.slim("compress", "none.el", "-o", "a.slim", "--size", *words, code=2)
                self.assertIn(expected, done.stderr)


class Report(Sized):
    def test_files_and_csr_are_counted(self):
        self.write("ring.el", "".join(f"{v} {(v + d) % 100}\n" for v in range(100) for d in (1, 2)))
        command = ["compress", "ring.el", "--undirected", "-o", "a.tsv.gz", "--keep=0.75", "-f"]
        said = self.json(*command)
        self.assertEqual(said["input_bytes"], self.bytes_of("ring.el"))
        self.assertEqual(said["output_bytes"], self.bytes_of("a.tsv.gz"))
        self.assertEqual(said["csr_bytes_before"], 8 * 101 + 4 * 400)
        self.assertEqual(said["csr_bytes_after"], 8 * 101 + 8 * 300)
        self.assertRegex(self.slim(*command).stdout, r"(?s)edges +200 +150 .*on disk.*as CSR")
        piped = self.json("compress", "-", "-o", "b.slim", "--keep=1", input="1 2\n")
        self.assertIsNone(piped["input_bytes"])

    def notice(self, graph, output, *more):
        return self.slim("compress", graph, "-o", output, "--force", *more).stderr

    def test_a_smaller_output_gets_no_notice(self):
        self.assertNotIn("larger", self.notice("g.slim", "a.slim", "--keep=0.3"))

    def test_text_is_larger_for_being_text(self):
        self.assertRegex(self.notice("g.slim", "a.tsv", "--keep=0.5"),
                         r"larger than the lossless store .*: it is text, [^;]*; .*use --size")

    def test_a_web_graph_grows_as_its_runs_are_broken(self):
        self.write("web.el", "".join(f"{v} {v // 500 * 500 + link}\n"
                                     for v in range(3000) for link in range(60)))
        said = self.notice("web.el", "a.slim", "--directed", "--keep=0.5")
        self.assertRegex(said, "larger than the lossless store.*runs and repeated rows.*--size")
        self.assertNotIn("factors", said)

    def test_a_sparse_graph_grows_by_its_factors(self):
        rng = random.Random(1)
        self.write("sparse.el", "".join(f"{v} {v + rng.randrange(1, 20)}\n"
                                        for v in range(20000) for _ in range(rng.randrange(1, 6))))
        self.assertRegex(self.notice("sparse.el", "a.slim", "--undirected", "--keep=0.9"),
                         "larger than the lossless store.*the factors take.*--size")


if __name__ == "__main__":
    main()
