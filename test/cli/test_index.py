"""Indexes, neighbours, subgraphs and stores in tar files, against NetworkX."""
import itertools
import random
import subprocess

import harness
import networkx as nx

KINDS = {"numbers": lambda v: str(3 * v + 1), "names": lambda v: f"user {v}, jr"}


class Case(harness.Case):
    def make(self, kind="numbers", directed=False):
        """Writes g.tsv, and imports it as plain.slim and, with an index, as indexed.slim."""
        rng = random.Random(5)
        graph = nx.DiGraph() if directed else nx.Graph()
        for _ in range(2500):
            u, v = (KINDS[kind](int(900 * rng.random() ** 2)) for _ in range(2))
            graph.add_edge(u, v, weight=rng.randrange(1, 40) / 4)
        self.write("g.tsv", "".join(f"{u}\t{v}\t{w}\n" for u, v, w in graph.edges(data="weight")))
        options = ["--force", "--weight-column=3",
                   "--directed" if directed else "--undirected"]
        self.slim("import", "g.tsv", "-o", "plain.slim", *options)
        self.slim("import", "g.tsv", "-o", "indexed.slim", "--index", *options)
        return graph


class Neighbours(Case):
    def test_the_rows_are_those_of_networkx(self):
        for kind, directed in itertools.product(KINDS, (False, True)):
            graph = self.make(kind, directed)
            ids = [KINDS[kind](v) for v in (7, 0, 7, 30)]
            for store, back in itertools.product(("plain.slim", "indexed.slim"), (False, True)):
                with self.subTest(kind=kind, directed=directed, store=store, back=back):
                    lists = graph.pred if back and directed else graph.adj
                    expected = sorted((v, u, lists[v][u]["weight"])
                                      for v in set(ids) for u in lists[v])
                    command = ["neighbours", store, *ids, *(["--in"] if back else [])]
                    rows = [line.split("\t" if kind == "names" else " ")
                            for line in self.slim(*command).stdout.splitlines()]
                    self.assertEqual(sorted((v, u, float(w)) for v, u, w in rows), expected)
                    self.assertEqual([list(row.values())[:2] for row in
                                      self.json(*command)["neighbours"]], [r[:2] for r in rows])

    def test_an_unknown_id_is_named(self):
        self.make()
        self.write("ids.txt", "1\n2\n5\n")
        for store in "plain.slim", "indexed.slim":
            done = self.slim("neighbours", store, 1, "bob", code=1)
            self.assertEqual(done.stdout, "")
            self.assertRegex(done.stderr, "no vertex .bob")
            done = self.slim("subgraph", store, "-o", "x.tsv", "--vertices", "ids.txt", code=1)
            self.assertRegex(done.stderr, "ids.txt:2: the graph has no vertex .2.; 2 ids in all")


class Subgraphs(Case):
    def read(self, graph, *arguments):
        self.slim("subgraph", *arguments, "-o", "part.slim", "--force")
        rows = self.slim("export", "part.slim", "-o", "-", "--to", "tsv").stdout.splitlines()
        part = type(graph)()
        rows = [row.split("\t") for row in rows if not row.startswith("#")]
        part.add_weighted_edges_from((u, v, float(w)) for u, v, w in rows)
        ids = self.slim("export", "part.slim", "--mapping", "-o", "-").stdout.splitlines()
        part.add_nodes_from(line.split("\t")[0] for line in ids)
        return part

    def test_around_a_vertex(self):
        for kind, directed in ("numbers", False), ("names", True):
            graph = self.make(kind, directed)
            start = KINDS[kind](300)
            ways = [([], graph), (["--both"], graph.to_undirected())]
            for flags, view in ways + ([(["--in"], graph.reverse())] if directed else []):
                for store, hops in itertools.product(("plain.slim", "indexed.slim"), (1, 2)):
                    near = nx.single_source_shortest_path_length(view, start, hops)
                    part = self.read(graph, store, "--around", start, "--hops", hops, *flags)
                    self.assertTrue(nx.utils.graphs_equal(part, graph.subgraph(near)))

    def test_a_fanout_caps_a_hub(self):
        graph = self.make()
        parts = [self.read(graph, store, "--around", 1, "--fanout", 5, "--seed", seed)
                 for store, seed in (("plain.slim", 1), ("indexed.slim", 1), ("plain.slim", 2))]
        self.assertEqual([len(part) for part in parts], [6, 6, 6])
        self.assertEqual(set(parts[0]), set(parts[1]))
        self.assertNotEqual(set(parts[0]), set(parts[2]))
        self.assertLessEqual(set(parts[0]) - {"1"}, set(graph["1"]))

    def test_lists_of_ids_as_people_write_them(self):
        for kind, shapes in {"numbers": ["{}\n", "{},x\r\n", "{}.0\n", "{} 7\n", "{},\n,\n"],
                             "names": ["{}\n", '"{}"\r\n', '"{}",7\n', "{}\t7\n"]}.items():
            graph = self.make(kind)
            ids = sorted(graph)[::9]
            for shape, head in itertools.product(shapes, ("", "\ufeff# A note\n\nid\n", "sep=,\n")):
                self.write("ids.txt", head + "".join(map(shape.format, ids + ids[:1])))
                part = self.read(graph, "indexed.slim", "--vertices", "ids.txt")
                self.assertTrue(nx.utils.graphs_equal(part, graph.subgraph(ids)), shape)


class Indexes(Case):
    def test_algorithms_give_the_same_with_an_index(self):
        for directed in False, True:
            self.make(directed=directed)
            for name in "bfs", "sssp", "cores", "communities", "betweenness", "coloring":
                plain, indexed = (self.slim("run", name, store, "-o", "-", "-q").stdout
                                  for store in ("plain.slim", "indexed.slim"))
                self.assertEqual(plain, indexed, name)

    def test_a_stale_index_names_the_command_that_mends_it(self):
        self.make()
        self.slim("compress", "g.tsv", "-o", "indexed.slim", "--keep", "80%", "--force")
        for command in ("neighbours", "indexed.slim", 1), ("run", "bfs", "indexed.slim"), \
                ("verify", "indexed.slim"):
            message = self.slim(*command, code=1).stderr
            self.assertIn("indexed.slim.index is stale", message)
        self.slim(*message.partition("with: slim-stream ")[2].split())
        self.assertIn("so is its index", self.slim("verify", "indexed.slim").stdout)

    def test_refusals_come_first_and_leave_nothing(self):
        self.make()
        before = self.listing()
        self.slim("index", "indexed.slim/", code=1)
        self.slim("index", "g.tsv", code=1)
        self.slim("compress", "g.tsv", "-o", "x.tsv", "--keep", "80%", "--index", code=2)
        self.assertEqual(self.listing(), before)


class Tars(Case):
    def test_a_store_as_one_file(self):
        self.make("names")
        digest = self.json("info", "plain.slim")["digest"]
        self.slim("import", "g.tsv", "-o", "one.slim.tar", "--index", "--weight-column=3")
        for arguments in (["cf", "gnu.tar", "plain.slim", "g.tsv"], ["xf", "one.slim.tar"],
                          ["cf", "pax.slim.tar", "--format=pax", "-C", "plain.slim", "."]):
            subprocess.run(["tar", *arguments], cwd=self.dir, check=True)
        self.assertEqual(self.store_bytes("one.slim"), self.store_bytes("plain.slim"))
        for name in "one.slim.tar", "gnu.tar", "pax.slim.tar":
            self.assertEqual(self.json("verify", name)["digest"], digest)
            self.assertEqual(self.slim("neighbours", name, "user 3, jr").stdout,
                             self.slim("neighbours", "plain.slim", "user 3, jr").stdout)
            self.slim("compress", name, "-o", "half.slim.tar", "--keep", "50%", "--force")
            self.assertEqual(self.json("check", name, "half.slim.tar")["foreign_edges"], 0)
        self.slim("compress", "g.tsv", "-o", "sized.slim.tar", "--size", "12K")
        self.assertLessEqual((self.dir / "sized.slim.tar").stat().st_size, 12 * 1024)

    def test_damage_is_named(self):
        self.make()
        self.slim("import", "g.tsv", "-o", "one.slim.tar")
        sound = (self.dir / "one.slim.tar").read_bytes()
        middle = len(sound) // 2
        for content in b"", sound[:middle], sound[:middle] + b"x" + sound[middle + 1:]:
            self.write("bad.slim.tar", content)
            self.assertIn("bad.slim.tar", self.slim("verify", "bad.slim.tar", code=1).stderr)
        subprocess.run(["gzip", "one.slim.tar"], cwd=self.dir, check=True)
        self.assertIn("unpack it", self.slim("info", "one.slim.tar.gz", code=1).stderr)


if __name__ == "__main__":
    harness.main()
