"""`filter` by a graph with fewer vertices: the rows of its edges, and of a table of vertices."""
import csv
import gzip
import io
import random

import numpy

from harness import SANITIZED, Case, main


def line(row, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerow(row)
    return text.getvalue()


class Vertices(Case):
    def graph(self, edges, *options):
        self.write("g.csv", "source,target\n" + "".join(map(line, edges)))
        self.slim("import", "g.csv", "-o", "g.slim", "-f", *options)

    def filter(self, table, *options, code=0):
        done = self.slim("filter", self.write("t.txt", table), "--vertex-table", "--by", "g.slim",
                         "-o", "-", *options, code=code, text=False)
        return done.stdout.decode(), done.stderr.decode()

    def test_the_rows_of_a_subgraph(self):
        rng = random.Random(1)
        for name, options in [(str, []), ('v "{}", x'.format, ["--directed"])]:
            edges = [(name(rng.randrange(300)), name(rng.randrange(300))) for _ in range(5000)]
            chosen = {name(v) for v in rng.sample(range(300), 60)}
            self.graph(edges, *options)
            self.write("ids.txt", "".join(line([v]) for v in chosen))
            self.slim("subgraph", "g.slim", "--vertices", "ids.txt", "-o", "s.slim", "-f")
            got = self.slim("filter", "g.csv", "--by", "s.slim", "-o", "-", text=False).stdout
            self.assertEqual(got.decode().splitlines()[1:],
                             [line(edge).strip() for edge in edges if set(edge) <= chosen])
            rows = [[rng.choice(["", "a\r\nb", "x;y,z"]), name(v), "é" * rng.randrange(900)]
                    for v in rng.sample(range(300), 300)]
            for dialect in [{}, {"delimiter": "\t", "lineterminator": "\n"},
                            {"delimiter": ";", "quoting": csv.QUOTE_ALL, "lineterminator": "\r\n"}]:
                head = "\ufeff" + line(["note", "Node ID", "text"], **dialect)
                lines = [line(row, **dialect) for row in rows]
                report = self.json("filter", "-", "--vertex-table", "--by", "s.slim", "-f",
                                   "-o", "o.gz", "--mask", "m.npy", text=False,
                                   input=gzip.compress((head + "".join(lines)).encode()))
                stays = [row[1] in chosen for row in rows]
                self.assertEqual(gzip.decompress((self.dir / "o.gz").read_bytes()).decode(),
                                 head + "".join(text for text, stay in zip(lines, stays) if stay))
                self.assertEqual(numpy.load(self.dir / "m.npy").tolist(), stays)
                self.assertEqual((report["rows_kept"], report["id_column"]), (60, 2))

    def test_layouts(self):
        """Rows with an x go; all else stays."""
        for edges, tables in [([(1, 2)], [
            "1,a\n3,x\n2,b", "who;age\n001;4,5\n3;x\n2.0;1,5\n", "# c\n1 a, b\n3 x\n2 c, d\n",
            "People\nid,name\n1,a\n3,x\n2,b\n", ",user,age\n0,2,1\n1,3,x\n2,1,2\n", "1\n2\n",
            "1::F\n3::x\n2::M\n", "id,user_id\n7,1\n8,2\n9,x\n", "id,boss_id\n1,2\n3,1,x\n2,1\n",
        ]), ([("Ann Lee", "=b")], [
            "Ann Lee\nx y\n=b\n", "id,name\n1,Ann Lee\n2,x\n3,'=b\n", "Ann Lee,3\nx,4\n=b,5\n",
            "who\tage\nx\t1\nAnn Lee\t2\n=b\t3\n",
            "Who,,More\nid,name,n\n1,=b,2\n2,x,3\n3,Ann Lee,4\n",
        ])]:
            self.graph(edges)
            for table in tables:
                with self.subTest(table):
                    self.assertEqual(self.filter(table)[0], "".join(
                        row for row in table.splitlines(True) if "x" not in row))

    def test_a_wrong_table_does_not_pass_silently(self):
        self.graph([(1, 2), (3, 4), (4, 5)])
        for table, options, word in [
            ("id\n7\n8\n", [], "no row"), ("", [], "no row"), ("id\n1\n8\n", [], "4 of"),
            (",id\n" + "".join(f"{v},{v + 90}\n" for v in range(9)), [], "no row"),
            ("a,b\n1,2\n", ["--id-column", "c"], "'a', 'b'"), ('id,a\n1,"b\n', [], ":2: a quote"),
            ("id\n1\n2\n3\n4\n5?\n", [], ":6: '5?'"), ("1\n", ["--side", "source"], "--bipartite"),
        ]:
            out, error = self.filter(table, *options, code=1)
            self.assertEqual((out, word in error), ("", True), error)
        out, error = self.filter("a,b\n9,1\n1,8\n", "--id-column", "2")
        self.assertEqual(out, "a,b\n9,1\n")
        self.assertRegex(error, "warning: .*4 of the graph's 5")
        self.assertIn("1 of the graph's 5", self.filter("1\n2\n3\n4\n")[1])
        self.slim("filter", "g.csv", "--by", "g.slim", "-o", "-", "--id-column", "1", code=2)

    def test_the_sides_of_a_bipartite_graph(self):
        self.graph([(1, 2), (1, 3)], "--bipartite")
        table = "id\n1\n2\n03\n"
        self.assertIn("--side", self.filter(table, code=1)[1])
        self.assertEqual(self.filter(table, "--side", "source")[0], "id\n1\n")
        self.assertEqual(self.filter(table, "--side", "target")[0], "id\n2\n03\n")

    def test_a_group_keeps_one_row(self):
        self.write("p.el", "".join(f"{v} {v + 1}\n" for v in range(40)))
        self.slim("compress", "p.el", "-o", "g.slim", "--scheme", "coarsen:vertices=10")
        groups = set(self.slim("export", "g.slim", "--mapping", "-o", "-").stdout.split()[1::2])
        out, error = self.filter("".join(f"{v}\n" for v in range(41)))
        self.assertEqual(out.split(), sorted(groups, key=int))
        self.assertIn(f"other {41 - len(groups)} ids", error)

    def test_a_small_budget(self):
        count = 20_000 if SANITIZED else 600_000
        self.write("g.el", "".join(f"{4 * v} {4 * v + 1}\n" for v in range(count // 2)))
        self.slim("import", "g.el", "-o", "g.slim")
        out, _ = self.filter("".join(f"{v},a\n" for v in range(2 * count)), "--memory", "64M")
        self.assertTrue(out == "".join(f"{v},a\n" for v in range(2 * count) if v % 4 < 2))


if __name__ == "__main__":
    main()
