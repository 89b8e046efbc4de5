"""sweep, the HTML reports and the accuracy benchmark, as a user runs them."""
import csv
import html.parser
import io
import shlex
import statistics

import harness

HOSTILE = "<img src=x onerror='a'>&\"b\".el"


class Page(html.parser.HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.text = [], set(), ""
        self.feed(path.read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, data):
        self.text += data + "\n"


class Sweep(harness.Case):
    def setUp(self):
        super().setUp()
        self.slim("generate", "rmat:scale=9", "-o", "g.el")

    def check(self, spec, *options, **more):
        self.slim("compress", "g.el", "--scheme", spec, "-o", "one.slim", "--force")
        return self.json("check", "g.el", "one.slim", *options, **more)

    def test_points_equal_compress_and_check(self):
        found = self.json("sweep", "g.el", "--keep", "50%,0.2", "--scheme", "uniform", "--scheme",
                          "balanced", "--scheme", "triangle:p=0.5")
        self.assertEqual([point["spec"] for point in found["points"]],
                         ["uniform:keep=0.2", "balanced:keep=0.2", "uniform:keep=0.5",
                          "balanced:keep=0.5", "triangle:p=0.5"])
        for point in found["points"]:
            alone = self.check(point["spec"])
            self.assertEqual(point["edges"], alone["compressed"]["edges"])
            self.assertAlmostEqual(point["results"]["pagerank"]["kl"],
                                   alone["results"]["pagerank"]["kl"])
        self.assertEqual(found["best"]["pagerank.kl"], [{"keep": 0.2, "schemes": ["balanced"]},
                                                        {"keep": 0.5, "schemes": ["balanced"]}])

    def test_text_and_csv_show_refusals(self):
        spec = "balanced:weights=no,connected=yes"
        options = "sweep", "g.el", "--keep=0.01,0.5", "--scheme", spec
        text = self.slim(*options).stdout
        self.assertRegex(text, r"1% +refused")
        self.assertIn("Best scheme for each metric", text)
        refused, made = csv.DictReader(io.StringIO(self.slim(*options, "--csv").stdout))
        self.assertIn("connected=no", refused["refused"])
        self.assertEqual((made["scheme"], made["refused"]), (spec, ""))
        self.assertAlmostEqual(float(made["pagerank.kl"]),
                               self.json(*options)["points"][1]["results"]["pagerank"]["kl"])

    def test_text_opens_with_advice_and_fits_a_terminal(self):
        for options in [], ["--require=pagerank.kl<0.01", "--algorithms=all"], ["--all-metrics"]:
            text = self.slim("sweep", "g.el", "--keep=0.01,0.02,0.5", *options).stdout
            self.assertLessEqual(max(map(len, text.splitlines())), 100)
            self.assertRegex(text, r"^(At 50% of the edges, balanced|Smallest graph found)")
            self.assertEqual(" ".join(text.split()).count("cannot keep this graph's"), 1)
        self.slim(*shlex.split(text.splitlines()[1])[1:])
        self.assertEqual(self.json("info", "small.slim")["history"][0]["scheme"], "balanced")

    def test_search_writes_the_smallest_graph_and_its_command(self):
        bound = "--require", "pagerank.kl<0.004"
        found = self.json("sweep", "g.el", *bound, "-o", "it's small.slim", "--seed", 5,
                          "--directed", "--duplicates", "sum")
        smallest = found["smallest"]
        self.assertEqual(smallest["edges"], min(p["edges"] for p in found["points"] if p["passed"]))
        failed = [p["keep"] for p in found["points"]
                  if p["scheme"] == smallest["scheme"] and not p["passed"]]
        self.assertGreater(max(failed), 0.98 * smallest["keep"])
        self.slim("check", "g.el", "it's small.slim", "--directed", "--duplicates", "sum", *bound)
        (self.dir / "it's small.slim").rename(self.dir / "first.slim")
        self.slim(*shlex.split(found["command"])[1:])
        self.assertEqual(self.store_bytes("it's small.slim"), self.store_bytes("first.slim"))

    def test_compress_with_a_requirement_is_a_sweep_of_one_scheme(self):
        bound = "--require", "ppr.distance<0.2", "--samples", "4"
        for given, swept in ([], "balanced"), (["--scheme=spectral"], "spectral"):
            smallest = self.json("sweep", "g.el", *bound, "--scheme", swept, "-o", "swept.slim",
                                 "-f")["smallest"]
            made = self.json("compress", "g.el", *bound, *given, "-o", "made.slim", "-f")
            self.assertEqual(made["scheme"], smallest["spec"])
            self.assertEqual(self.store_bytes("made.slim"), self.store_bytes("swept.slim"))
            self.slim("check", "g.el", "made.slim", *bound)

    def test_compress_writes_nothing_that_misses_its_requirement(self):
        compress = "compress", "g.el", "-o", "o.slim"
        for options in (["--require=ppr.distance<0"],
                        ["--require=ppr.distance<0.01", "--keep=0.3"]):
            self.assertIn("Nearest miss", self.slim(*compress, *options, code=3).stdout)
        for options in (["--keep=0.5", "--samples=2"], ["--require=labels.ratio>0.9"],
                        ["--require=pagerank.kl<1", "--scheme=uniform", "--scheme=spectral"]):
            self.slim(*compress, *options, code=2)
        done = self.slim("compress", "g.el", "-o", "o.el", "--require=ppr.distance<0.2", code=1)
        self.assertIn("would lack the factors", done.stderr)
        self.assertEqual(self.listing(), ["g.el"])

    def test_no_graph_is_exit_3_with_the_nearest_miss(self):
        options = "sweep", "g.el", "--keep=0.2,0.4", "--require=pagerank.kl<1e-9", "-o", "o.slim"
        self.assertIn("Nearest miss: balanced:keep=0.4", self.slim(*options, code=3).stdout)
        self.assertEqual(self.json(*options, code=3)["nearest_miss"]["spec"], "balanced:keep=0.4")
        self.assertEqual(self.listing(), ["g.el"])

    def test_bad_usage_is_found_before_the_input(self):
        for options in (["--keep", "0.2,2"], ["--keep", "0.2,"], ["--scheme", "nothing"],
                        ["--scheme", "balanced:wieghts=no"], ["-o", "o.slim"], ["--csv", "--json"],
                        ["--require", "pagerank.nothing<1"]):
            with self.subTest(options):
                self.slim("sweep", "absent.el", *options, code=2)

    def test_only_refusals_is_an_error(self):
        done = self.slim("sweep", "g.el", "--scheme", "balanced", "--keep", "0.01", code=1)
        self.assertRegex(done.stderr, r"use keep=0\.\d+ or more")

    def test_reports_stand_alone_and_keep_names_as_text(self):
        (self.dir / "g.el").rename(self.dir / HOSTILE)
        self.slim("compress", HOSTILE, "--keep", "0.5", "-o", "half.slim")
        self.slim("sweep", HOSTILE, "--keep", "0.3,0.6", "--require", "pagerank.kl<0.01",
                  "--report", "sweep.html")
        self.slim("check", HOSTILE, "half.slim", "--report", "good.html")
        self.slim("check", HOSTILE, "half.slim", "--report", "bad.html", "--require",
                  "pagerank.kl<1e-9", code=3)
        for name, words in {"sweep": "Speed-up", "good": "Good: ", "bad": "Failed"}.items():
            page = Page(self.dir / f"{name}.html")
            for wanted in HOSTILE, words, "Guarantees", "degree (log scale)":
                self.assertIn(wanted, page.text)
            self.assertFalse({"img", "script", "link"} & set(page.tags))
            self.assertFalse({"src", "href", "onerror"} & page.attributes)
            self.assertNotRegex((self.dir / f"{name}.html").read_text(), r"\b(nan|inf)\b")
        self.slim("sweep", HOSTILE, "--report", "sweep.html", code=1)

    def test_report_does_not_grow_with_the_graph(self):
        self.slim("generate", "rmat:scale=14", "-o", "large.slim")
        sizes = []
        for graph in "g.el", "large.slim":
            self.slim("sweep", graph, "--scheme", "uniform", "--keep", "0.5", "--report", "r.html",
                      "--force")
            sizes.append((self.dir / "r.html").stat().st_size)
        self.assertLess(sizes[1], 1.25 * sizes[0])

    def test_graph_without_edges(self):
        self.slim("compress", "g.el", "--scheme", "uniform:keep=0", "-o", "none.slim")
        found = self.json("sweep", "none.slim", "--keep", "0,1", "--require", "pagerank.kl<1",
                          "--report", "r.html")
        self.assertEqual(found["smallest"]["edges"], 0)


@harness.needs_data
class PublicGraphs(harness.Case):
    def test_balanced_keeps_pagerank_best(self):
        for file in "email-Enron.txt.gz", "facebook_combined.txt.gz":
            self.slim("import", harness.DATA / "real" / file, "--undirected", "-o", "g.slim", "-f")
            schemes = "balanced", "balanced:weights=no", "uniform", "spectral"
            runs = [self.json("sweep", "g.slim", "--keep", "0.5", "--seed", seed, "--algorithms",
                              "pagerank", *(f"--scheme={scheme}" for scheme in schemes))["points"]
                    for seed in (1, 2, 3)]
            balanced, plain, uniform, spectral = (
                statistics.mean(point["results"]["pagerank"]["kl"] for point in points)
                for points in zip(*runs))
            self.assertLess(balanced, min(uniform, spectral) / 5)
            self.assertLess(plain, 0.4 * uniform)
            self.assertTrue(all(point["passed"] for run in runs for point in run))


if __name__ == "__main__":
    harness.main()
