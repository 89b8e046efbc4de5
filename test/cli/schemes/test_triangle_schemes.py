"""triangle, collapse and low-degree as a user meets them."""
import json
import re
import shlex

import harness
from ranks import needs_mpi, run_ranks


class TriangleSchemes(harness.Case):
    def compress(self, graph, spec, *more, output="out.slim"):
        return self.json("compress", graph, "-o", output, "--force", "--scheme", spec, *more)

    def edges_after(self, text, spec, name="in.el"):
        self.compress(self.write(name, text), spec, output="out.el")
        lines = (self.dir / "out.el").read_text().splitlines()
        return [line.split() for line in lines if not line.startswith("#")]

    def test_a_wrong_parameter_is_refused_before_the_input_is_read(self):
        for spec, hint in [("triangle:p=1.5", "0 to 1"), ("triangle", "p"),
                           ("triangle:p=1,keep=0.9", "keep"), ("triangle:p=1,remove=3", "1 to 2"),
                           ("triangle:p=1,mode=once", "edge-once"),
                           ("triangle:p=1,pick=lightest", "fewest-triangles"),
                           ("triangle:p=1,pick=detour,remove=2", "remove=1"),
                           ("collapse:p=-1", "0 to 1"), ("collapse", "p"),
                           ("low-degree:max=-1", "0 to"), ("low-degree:repeat=2", "yes")]:
            with self.subTest(spec):
                done = self.slim("compress", "absent.el", "-o", "o.slim", "--scheme", spec, code=2)
                self.assertIn(hint, done.stderr)

    def test_an_unreachable_share_is_refused_and_leaves_nothing(self):
        self.write("in.el", "1 2\n2 3\n1 3\n3 4\n")
        done = self.slim("compress", "in.el", "-o", "o.slim", "--scheme", "triangle:keep=0.5",
                         code=1)
        self.assertIn("0.7500", done.stderr)
        self.assertEqual(self.listing(), ["in.el"])

    def test_survivors_keep_their_ids_and_loops(self):
        text = "70 500\n500 9000\n70 9000\n9000 12345678901\n500 500\n12345678901 12345678901\n"
        self.assertCountEqual(self.edges_after(text, "low-degree"),
                              [["70", "500"], ["70", "9000"], ["500", "9000"], ["500", "500"]])
        self.assertCountEqual(self.edges_after(text, "collapse:p=1"),
                              [["70", "70"], ["70", "12345678901"], ["12345678901"] * 2])

    def test_survivors_keep_their_names(self):
        text = "oak elm\nelm yew\nyew oak\nyew ash\n"
        self.assertEqual(self.edges_after(text, "low-degree"),
                         [["elm", "oak"], ["elm", "yew"], ["oak", "yew"]])
        self.assertEqual(self.edges_after(text, "collapse:p=1"), [["ash", "elm"]])
        self.compress("in.el", "collapse:p=1")
        self.slim("export", "out.slim", "--mapping", "-o", "mapping.txt")
        self.assertEqual((self.dir / "mapping.txt").read_text(),
                         "ash\tash\nelm\telm\noak\telm\nyew\telm\n")

    def test_the_commands_of_the_page_run(self):
        page = (harness.SOURCE / "docs/triangle-reduction.md").read_text()
        for command in re.findall(r"^slim-stream (.*)", page, re.M):
            self.slim(*shlex.split(command))
        hosts = {line.split()[1] for line in (self.dir / "mapping.txt").read_text().splitlines()}
        self.assertEqual(len(hosts), self.json("info", "merged.slim")["vertices"])

    def test_a_graph_beyond_the_budget_gives_the_same_bytes(self):
        self.slim("generate", "rmat:scale=19,edge-factor=10", "-o", "g.slim")
        self.compress("g.slim", "triangle:p=0.5", "--memory", "1G", "--threads", 1)
        result = self.compress("g.slim", "triangle:p=0.5", "--memory", "64M", output="tight.slim")
        self.assertLess(result["after"]["edges"], 0.9 * result["before"]["edges"])
        self.assertEqual(self.store_bytes("tight.slim"), self.store_bytes("out.slim"))

    @harness.needs_data
    def test_counts_of_the_public_graphs(self):
        for row in harness.facts():
            with self.subTest(row["file"]):
                self.assertEqual(self.json("run", "triangles", harness.DATA / row["file"])["value"],
                                 row["triangles"])

    @harness.needs_data
    def test_known_figures_on_dblp(self):
        self.slim("import", harness.DATA / "real/com-dblp.csv.gz", "-o", "g.slim")
        for spec, edges, triangles, kl in [("triangle:p=0.2,mode=all", 0.74, 0.175, 0.029),
                                           ("triangle:p=0.9,mode=all", 0.37, 0.004, 0.210),
                                           ("triangle:p=1", 0.77, 0.373, 0.015)]:
            with self.subTest(spec):
                kept = self.compress("g.slim", spec)["after"]["edges"]
                self.assertAlmostEqual(kept / 1049866, edges, delta=0.01)
                left = self.json("run", "triangles", "out.slim")["value"]
                self.assertAlmostEqual(left / 2224385, triangles, delta=0.001 + triangles / 20)
                found = self.json("check", "g.slim", "out.slim", "--algorithms", "pagerank")
                self.assertAlmostEqual(found["results"]["pagerank"]["kl"], kl, delta=kl / 10)


@needs_mpi
class OnSeveralRanks(harness.Case):
    def setUp(self):
        super().setUp()
        self.slim("generate", "rmat:scale=13", "-o", "g.slim")

    def mpirun(self, budgets, *arguments, code=0):
        """Runs one rank in each budget."""
        command = [harness.BIN / "slim-stream", *arguments, "--mpi", "--memory"]
        return run_ranks(self, [[*command, budget] for budget in budgets], code)

    def test_mode_all_gives_the_bytes_of_one_process(self):
        for budgets, spec in [(["64M", "1G"], "triangle:mode=all,p=0.1"),
                              (["64M"] * 3, "triangle:mode=all,keep=0.6,pick=fewest-triangles")]:
            self.slim("compress", "g.slim", "-o", "one.slim", "--force", "--scheme", spec)
            self.mpirun(budgets, "compress", "g.slim", "-o", "many.slim", "-f", "--scheme", spec)
            self.assertEqual(self.store_bytes("many.slim"), self.store_bytes("one.slim"))

    def test_counts_equal_those_of_one_process(self):
        total = self.json("run", "triangles", "g.slim", "-o", "one.txt")["value"]
        done = self.mpirun(["64M", "1G"], "run", "triangles", "g.slim", "-o", "many.txt", "--json")
        self.assertEqual(json.loads(done.stdout)["value"], total)
        self.assertEqual((self.dir / "many.txt").read_text(), (self.dir / "one.txt").read_text())

    def test_the_rest_is_refused_by_name(self):
        for spec in ["triangle:mode=intact,p=1", "collapse:p=1", "low-degree"]:
            done = self.mpirun(["64M"], "compress", "g.slim", "-o", "o.slim", "--scheme", spec,
                               code=2)
            self.assertIn(spec, done.stderr)


if __name__ == "__main__":
    harness.main()
