"""Writing: round trips, what other programs make of our files, and what a format cannot hold."""
import bz2
import csv
import gzip
import itertools
import lzma
import os
import random
import resource

import numpy
import scipy.io

from harness import SANITIZED, Case, main

# What each format keeps: direction, weights ("whole" or "any") and self-loops.
FORMATS = {
    "txt": (True, "any", True), "tsv": (True, "any", True), "csv": (True, "any", True),
    "el": (True, None, True), "wel": (True, "any", True), "mtx": (True, "any", True),
    "graph": (False, "whole", False), "gr": (True, "any", True), "col": (False, None, True),
    "e": (True, "any", False), "sg": (True, None, False), "wsg": (True, "whole", False),
    "ligra": (True, "any", True), "npy": (True, "any", True), "u32": (True, None, True),
    "u64": (True, None, True), "graphml": (True, "any", True), "npz": (True, "any", True),
    "gml": (True, "any", True),
}
ODD_NAMES = ["007", "7", "a b", "a,b", 'say "x"', "#tag", "%x", "=1+1", "'=2", "-5", " lead", "Zoë",
             "tab\there", "two\nlines", "source", "target", "x;y", "a|b", "NULL", "NA"]


def random_graph(rng, ids, directed, weights):
    """{(u, v): weight or None}, with the ends of an undirected edge in the order of their text."""
    vertices = {"dense": range(30), "names": ODD_NAMES,
                "sparse": [2 ** 64 - 1, *(rng.getrandbits(rng.randint(1, 64)) for _ in range(30))]}
    draw = {None: lambda: None, "whole": lambda: float(rng.randint(1, 2 ** 31 - 1)),
            "any": lambda: rng.choice([rng.random(), -rng.random() * 1e300, 5e-324, 0.0, 3.0])}
    pairs = ([str(rng.choice(vertices[ids])) for _ in "uv"] for _ in range(150))
    return {tuple(pair if directed else sorted(pair)): draw[weights]() for pair in pairs}


class Writer(Case):
    def convert(self, *arguments, **options):
        return self.slim(*arguments, "--force", program="slim-convert", **options)

    def store(self, graph, directed=False, *options):
        with open(self.dir / "in.csv", "w", newline="", encoding="utf-8") as file:
            weighted = None not in graph.values()
            table = csv.writer(file, quoting=csv.QUOTE_ALL)
            table.writerow(["src", "dst", "weight"][:2 + weighted])
            table.writerows([*pair, weight][:2 + weighted] for pair, weight in graph.items())
        self.convert("in.csv", "g.slim", "--header", "--keep-apostrophes", *options,
                     "--directed" if directed else "--undirected")

    def table(self, name, **dialect):
        with open(self.dir / name, newline="", encoding="utf-8") as file:
            return list(csv.reader(file, **dialect))

    def text(self, name):
        return (self.dir / name).read_text()


class RoundTrips(Writer):
    def test_every_format(self):
        cases = itertools.product(["dense", "sparse", "names"], [None, "whole", "any"])
        for seed, (ids, weights) in enumerate(cases):
            directed = seed % 2 == 1
            graph = random_graph(random.Random(seed), ids, directed, weights)
            kind = ["--ids", "names"] if ids == "names" else []
            self.store(graph, directed, *kind)
            for suffix, (_, holds, _) in FORMATS.items():
                with self.subTest(suffix=suffix, seed=seed):
                    line_breaks = ids == "names" and suffix in ["el", "wel"]
                    if line_breaks or (suffix, weights) == ("wsg", "any"):
                        self.assertIn("hold", self.convert("g.slim", f"x.{suffix}", code=1).stderr)
                    elif holds or weights != "whole":
                        self.round_trip(graph, f"{seed}.{suffix}", directed, weights, kind)

    def round_trip(self, graph, name, directed, weights, kind):
        suffix = name.split(".")[1]
        direction, holds, loops = FORMATS[suffix]
        self.convert("g.slim", name)
        directed &= direction
        self.convert(name, "back.csv", "--no-formula-guard", *kind * (suffix == "csv"),
                     "--directed" if directed else "--undirected")
        ids = {}
        if (self.dir / f"{name}.ids.tsv").exists():
            ids = dict(self.table(f"{name}.ids.tsv", delimiter="\t"))
        order = tuple if directed else lambda pair: tuple(sorted(pair))
        got = {order([ids.get(end, end) for end in row[:2]]): float(row[2]) if row[2:] else None
               for row in self.table("back.csv")[1:]}
        unit = 1.0 if suffix in ["wel", "gr", "wsg"] else None
        kept = weights is not None and holds in ["any", weights]
        wanted = {}
        for pair, weight in sorted(graph.items(), key=lambda item: item[1] or 0):
            if loops or pair[0] != pair[1]:
                wanted[order(pair)] = weight if kept else unit
        self.assertEqual(got, wanted)

    def test_commented_lists_need_no_options(self):
        for ids, suffix in itertools.product(["sparse", "names"], ["txt", "tsv.zst"]):
            graph = random_graph(random.Random(1), ids, True, "any")
            self.store(graph, True, "--weights-are", "lengths")
            self.convert("g.slim", f"g.{suffix}")
            self.assertEqual(self.json("info", f"g.{suffix}")["digest"],
                             self.json("info", "g.slim")["digest"])

    def test_graphs_without_edges(self):
        for name, vertices in [("none.col", 0), ("three.col", 3)]:
            self.write(name, f"p edge {vertices} 0\n")
            for suffix in ["csv.gz", "tsv.zst", "el.xz", "txt.bz2", "mtx", "graph", "sg", "npy",
                           "npz", "graphml", "gml"]:
                self.convert(name, f"g.{suffix}")
                kept = vertices * (suffix in ["mtx", "graph", "sg", "npz", "graphml", "gml"])
                self.assertEqual(self.json("info", f"g.{suffix}")["vertices"], kept)

    def test_a_graph_larger_than_the_budget(self):
        wanted = self.json("generate", "grid:rows=1500", "-o", "g.slim")
        for name in ["g.sg", "g.graph"]:
            for files in [("g.slim", name), (name, "back.slim")]:
                report = self.json(*files, "--force", "--memory", "64M", program="slim-convert")
                self.assertTrue(SANITIZED or report["peak_memory_bytes"] < 64 << 20)
                self.assertEqual(report["edges"], wanted["edges"])

    def test_generated_lines_are_the_generated_graph(self):
        spec = "rmat:scale=12,edge-factor=8"
        piped = self.slim("generate", spec, "-o", "-", "--threads", "3").stdout
        self.assertEqual(piped.count("\n"), 8 << 12)
        self.assertEqual(self.json("import", "-", "-o", "a.slim", input=piped)["digest"],
                         self.json("generate", spec, "-o", "b.slim")["digest"])


class Consumers(Writer):
    def setUp(self):
        super().setUp()
        self.graph = random_graph(random.Random(5), "dense", False, "whole")
        self.store(self.graph)
        self.matrix = numpy.zeros((30, 30))
        for (u, v), weight in self.graph.items():
            self.matrix[int(u), int(v)] = self.matrix[int(v), int(u)] = weight

    def test_scipy(self):
        for options in [[], ["--both-directions"]]:
            self.convert("g.slim", "g.mtx", *options)
            self.assertTrue((scipy.io.mmread(self.dir / "g.mtx").toarray() == self.matrix).all())

    def test_numpy(self):
        self.convert("g.slim", "g.npy", "--both-directions")
        index = numpy.load(self.dir / "g.npy")
        self.assertEqual(index.dtype, numpy.int64)
        self.assertTrue((index == self.matrix.nonzero()).all())
        self.assertTrue((numpy.load(self.dir / "g.weights.npy") == self.matrix[tuple(index)]).all())

    def test_decompressors(self):
        self.slim("generate", "rmat:scale=12", "-o", "g.el")
        for suffix, module in [("gz", gzip), ("bz2", bz2), ("xz", lzma)]:
            self.slim("generate", "rmat:scale=12", "-o", f"g.el.{suffix}")
            self.assertEqual(module.decompress((self.dir / f"g.el.{suffix}").read_bytes()),
                             (self.dir / "g.el").read_bytes())


class Losses(Writer):
    def test_each_is_reported(self):
        self.write("g.gr", "p sp 4 2\na 1 1 1\na 2 1 0.5\n")
        for name, words in [("a.el", ["isolated vertices, so 2", "weights", "directed"]),
                            ("a.graph", ["self-loops, so 1", "direction", "--weight-scale"]),
                            ("a.wel", ["whole numbers"])]:
            notices = self.convert("g.gr", name).stderr
            for word in words:
                self.assertIn(word, notices)
        self.assertEqual(self.text("a.graph"), "4 1\n2\n1\n\n\n")
        self.assertIn("--weight-scale", self.convert("g.gr", "a.wsg", code=1).stderr)
        self.assertNotIn("a.wsg.ids.tsv", self.listing())
        self.convert("g.gr", "a.graph", "--weight-scale", "10")
        self.assertEqual(self.text("a.graph"), "4 1 1\n2 5\n1 5\n\n\n")

    def test_what_their_readers_would_misread(self):
        for weight, name, options, word, said in [
            (2 ** 30, "g.graph", [], "gpmetis", True), (2 ** 28, "g.graph", [], "gpmetis", False),
            (2 ** 31, "g.wel", [], "2^31", True), (2 ** 31 - 1, "g.wel", [], "2^31", False),
            (1, "g.el", [], "-s", True), (1, "g.wel", [], "-s", True),
            (1, "g.el", ["--directed"], "-s", False),
            (1, "g.el", ["--both-directions"], "-s", False),
        ]:
            self.write("in.csv", f"from,to,weight\n1,2,{weight}\n2,3,{weight}\n")
            self.assertEqual(word in self.convert("in.csv", name, *options).stderr, said)

    def test_renumbering_and_both_directions(self):
        self.write("g.txt", "70 5\n")
        self.convert("g.txt", "g.el", "--renumber", "--both-directions")
        self.assertEqual(self.text("g.el"), "0 1\n1 0\n")
        self.assertEqual(self.text("g.el.ids.tsv"), "0\t5\n1\t70\n")
        os.remove(self.dir / "g.el")
        self.assertIn("g.el.ids.tsv exists",
                      self.slim("g.txt", "g.el", "--renumber", program="slim-convert",
                                code=1).stderr)

    def test_formula_guard(self):
        self.write("g.tsv", "=1+1\t@x\n")
        self.convert("g.tsv", "g.csv")
        self.assertEqual(self.text("g.csv"), "source,target\n'=1+1,'@x\n")
        self.convert("g.csv", "h.csv", "--no-formula-guard")
        self.assertEqual(self.text("h.csv"), "source,target\n=1+1,@x\n")

    def test_wrong_output_is_refused_before_reading(self):
        for arguments in [["g.sif"], ["g", "--to", "konect"], ["g.slim", "--renumber"]]:
            self.assertNotIn("missing", self.convert("missing.txt", *arguments, code=2).stderr)

    def test_full_disk_leaves_nothing(self):
        self.slim("generate", "rmat:scale=14", "-o", "g.slim")

        def limit():
            resource.setrlimit(resource.RLIMIT_FSIZE, (50000, 50000))
        for name in ["g.tsv", "g.csv.gz", "g.txt.zst", "g.mtx"]:
            done = self.convert("g.slim", name, code=1, preexec_fn=limit)
            self.assertIn(f"cannot write {name}", done.stderr)
            self.assertEqual(self.listing(), ["g.slim"])
        # The attributes of many vertices fill the scratch space first.
        self.slim("generate", "complete:vertices=200", "-o", "few.slim")
        for store, what in [("g.slim", "a temporary file"), ("few.slim", "g.graphml")]:
            done = self.convert(store, "g.graphml", code=1, preexec_fn=limit)
            self.assertIn(f"cannot write {what}", done.stderr)
            self.assertEqual(self.listing(), ["few.slim", "g.slim"])


if __name__ == "__main__":
    main()
