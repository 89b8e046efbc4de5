"""`filter`: the input's own rows come back, judged against what `export` writes."""
import csv
import gzip
import io
import random

import numpy

from harness import SANITIZED, Case, main


class Filter(Case):
    def exported(self, store):
        text = self.slim("export", store, "-o", "-", "--to", "csv", "--no-formula-guard").stdout
        return {tuple(row[:2]): row[2:] for row in list(csv.reader(io.StringIO(text)))[1:]}

    def test_rows_of_surviving_edges(self):
        rng = random.Random(1)
        for names, options, scheme in [
            (False, [], "spectral:keep=0.4"), (True, [], "uniform:keep=0.5"),
            (True, ["--directed"], "uniform:keep=0.3"),
            (False, ["--bipartite"], "spectral:keep=0.5"),
        ]:
            def vertex():
                number = rng.randrange(150)
                return f'v "{number}", x' if names and number % 3 else str(number)
            rows = [[str(i), vertex(), rng.choice(["", "two\nlines", "a,b"]), vertex()]
                    for i in range(20000)]
            with open(self.dir / "g.csv", "w", newline="") as file:
                csv.writer(file).writerows([["id", "from", "note", "to"], *rows])
            self.slim("compress", "g.csv", "-o", "s.slim", "-f", "--scheme", scheme, *options)
            report = self.json("filter", "g.csv", "--by", "s.slim", "-o", "o.csv",
                               "--mask", "m.npy", "-f", "--threads", "3")
            kept = self.exported("s.slim")
            if not options:
                kept.update({(v, u): factor for (u, v), factor in kept.items()})
            wanted = [row + kept[row[1], row[3]] for row in rows if (row[1], row[3]) in kept]
            with open(self.dir / "o.csv", newline="") as file:
                header, *got = csv.reader(file)
            self.assertEqual(header[4:], ["slim_factor"] * report["reweighted"])
            self.assertTrue(0 < len(got) < len(rows) and got == wanted)
            self.assertEqual((report["rows_read"], report["rows_kept"]), (len(rows), len(got)))
            mask = numpy.load(self.dir / "m.npy")
            self.assertEqual(mask.dtype, bool)
            self.assertTrue(mask.tolist() == [(row[1], row[3]) in kept for row in rows])

    def test_the_factor_is_not_the_weight(self):
        self.write("g.csv", "from,to,weight\n" + "".join(f"{i},{i + 1},{i}\n" for i in range(99)))
        self.slim("compress", "g.csv", "-o", "s.slim", "--scheme", "uniform:keep=0.5,reweight=yes")
        rows = self.slim("filter", "g.csv", "--by", "s.slim", "-o", "-").stdout.splitlines()[1:]
        self.assertEqual({row.split(",")[3] for row in rows}, {"2"})

    def test_each_kind_of_text_keeps_its_form(self):
        self.write("s.el", "1 2\n")
        for name, text, wanted in [
            ("g.txt", "# About\n# Nodes: 3 Edges: 2\n# From\tTo\n2\t1\n2\t3",
             "# About\n# From\tTo\n2\t1\n"),
            ("g.txt", "5 5 2\n1 2\n2 3\n", "5 5 1\n1 2\n"), ("g.txt", "(1,2)\n(2,3)\n", "(1,2)\n"),
            ("out.g", "% sym positive\n% 2 3 3\n1 2 1 99\n2 3 1 98\n",
             "% sym positive\n% 1 3 3\n1 2 1 99\n"),
            ("g.csv.gz", gzip.compress(b"to,from\n1,2\n2,3\n"), "to,from\n1,2\n"),
        ]:
            done = self.slim("filter", self.write(name, text), "--by", "s.el", "-o", "-")
            self.assertEqual(done.stdout, wanted)

    def test_graphalytics(self):
        self.write("g.v", "1\n2\n3\n9\n")
        self.write("g.properties", "graph.g.directed = false\n")
        done = self.slim("filter", self.write("g.e", "1 2 0.50\n2 3 4\n"),
                         "--by", self.write("s.el", "2 1\n"), "-o", "-")
        self.assertEqual(done.stdout, "1 2 0.50\n")

    def test_triples(self):
        rows = [f"<x:{i}> <p:knows> <x:{i + 1}> ." for i in range(20)]
        self.write("g.nt", "\n".join(['<x:0> <p:name> "Ann" .', *rows]))
        self.slim("compress", "g.nt", "-o", "s.slim", "--scheme", "uniform:keep=0.5,reweight=yes")
        kept = {u.strip("<>") for u, _ in self.exported("s.slim")}
        stays = [f"x:{i}" in kept for i in range(20)]
        done = self.slim("filter", "g.nt", "--by", "s.slim", "-o", "-", "--mask", "m.npy")
        self.assertTrue(0 < sum(stays) < 20)
        self.assertEqual(done.stdout.splitlines(),
                         [f"{row} # slim_factor 2" for row, stay in zip(rows, stays) if stay])
        self.assertEqual(numpy.load(self.dir / "m.npy").tolist(), [False, *stays])

    def test_where_the_factor_goes(self):
        self.write("g.el", "".join(f"{i} {i + 1}\n" for i in range(20)))
        self.slim("compress", "g.el", "-o", "s.slim", "--scheme", "uniform:keep=0.5,reweight=yes")
        u, v = next(iter(self.exported("s.slim")))
        for text, wanted in [
            ("U\tV\n", "U\tV\t2\n"), ("U V # c\n", "U V 2 # c\n"), ("(U, V)\n", "(U, V,2)\n"),
            ("U::V\n", "U::V::2\n"), ("U V {'a': 1}\n", "U V {'a': 1, 'slim_factor': 2}\n"),
            ("src,dst,x\nU,V\n", "src,dst,x,slim_factor\nU,V,,2\n"),
        ]:
            text, wanted = (t.replace("U", u).replace("V", v) for t in (text, wanted))
            done = self.slim("filter", "-", "--by", "s.slim", "-o", "-", input=text)
            self.assertEqual(done.stdout, wanted)
            self.assertIn("in no row", done.stderr)

    def test_masks(self):
        self.write("s.el", "1 2\n")
        numpy.save(self.dir / "g.npy", [[2, 2, 1], [3, 1, 2]])
        for bits in 32, 64:
            self.write(f"g.u{bits}", numpy.array([2, 3, 2, 1, 1, 2], f"<u{bits // 8}").tobytes())
        self.write("g.mtx", "%%MatrixMarket matrix coordinate pattern general\n% c\n3 3 3\n"
                            "2 3\n2 1\n1 2\n")
        self.write("g.gr", "p sp 3 3\na 2 3 7\nc c\na 2 1 5\na 1 2 5\n")
        self.write("a.txt", "1 2\n7\n# c\n\n2 3\n")
        self.write("b.txt", "2 1\n")
        for inputs, wanted in [(["g.npy"], [0, 1, 1]),
                               (["a.txt", "b.txt", "--skip-bad-lines"], [1, 0, 0, 1]),
                               (["g.mtx"], [0, 1, 1]), (["g.gr"], [0, 1, 1]),
                               (["g.u32", "--from", "u32"], [0, 1, 1]),
                               (["g.u64", "--from", "u64"], [0, 1, 1])]:
            self.slim("filter", *inputs, "--by", "s.el", "--mask", "m.npy", "-f")
            self.assertEqual(numpy.load(self.dir / "m.npy").tolist(), wanted)

    def test_refusals_leave_nothing(self):
        for name, text in [("s.el", "1 2\n"), ("a.csv", "from,to\n1,2\n"), ("c.el", "5 6\n"),
                           ("b.csv", "to,from\n1,2\n"), ("g.graph", "2 1\n2\n1\n")]:
            self.write(name, text)
        before = self.listing()
        for inputs, word in [(["a.csv", "b.csv"], "different columns"), (["c.el"], "no row"),
                             (["g.graph"], "one edge to a row")]:
            done = self.slim("filter", *inputs, "--by", "s.el", "-o", "o.csv", code=1)
            self.assertIn(word, done.stderr)
        self.slim("filter", "a.csv", "--by", "s.el", code=2)
        self.assertEqual(self.listing(), before)

    def test_more_than_the_budget(self):
        self.slim("generate", "rmat:scale=18", "-o", "g.el")
        self.slim("compress", "g.el", "-o", "s.slim", "--scheme", "uniform:keep=0.8")
        report = self.json("filter", "g.el", "--by", "s.slim", "-o", "o.el", "--memory", "64M")
        self.assertTrue(SANITIZED or report["peak_memory_bytes"] < 64 << 20)
        self.slim("export", "s.slim", "-o", "s.el")
        self.assertEqual(self.json("info", "o.el")["digest"],
                         self.json("info", "s.el", "--ignore-weights")["digest"])


if __name__ == "__main__":
    main()
