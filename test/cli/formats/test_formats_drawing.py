"""GraphML, GEXF and GML with attributes of the vertices, as NetworkX reads them."""
import collections
import csv
import random

import networkx

from harness import SANITIZED, Case, main

READERS = {"graphml": networkx.read_graphml, "gexf": networkx.read_gexf, "gml": networkx.read_gml}
ODD = ['<a href="x">&amp;</a>', "]]>", " padded ", "two\nlines", "tab\there", "cr\rhere", "Zoë 😀",
       "007", "1e3", "=1+1", "n0", "it's", "&#65;"]


class Drawing(Case):
    def read(self, store, suffix, *options):
        self.slim("export", store, "-o", f"g.{suffix}", "-f", *options)
        return READERS[suffix](self.dir / f"g.{suffix}")

    def store(self, graph, *options):
        with open(self.dir / "in.csv", "w", newline="") as file:
            csv.writer(file, quoting=csv.QUOTE_NONNUMERIC).writerows(
                [["source", "target", "weight"], *graph.edges(data="weight")])
        return self.json("import", "in.csv", "-o", "g.slim", "-f", *options,
                         *["--directed"] * graph.is_directed())

    def graph(self, names, directed):
        rng = random.Random(len(names))
        graph = networkx.gnm_random_graph(len(names), 3 * len(names), 1, directed)
        networkx.add_path(graph, graph)
        for edge in graph.edges:
            graph.edges[edge]["weight"] = rng.choice([1, 2.5, 1e-7, 40])
        return networkx.relabel_nodes(graph, dict(enumerate(names)))

    def test_networkx_reads_the_graph_and_its_attributes(self):
        numbers = [str(3 * v + 2**63) for v in range(40)]
        for names, directed in [(ODD, False), (ODD, True), (numbers, False)]:
            graph = self.graph(names, directed)
            graph.add_edge(names[0], names[0], weight=3)
            digest = self.store(graph)["digest"]
            strengths = dict(graph.degree(weight="weight"))
            simple = graph.copy()
            simple.remove_edges_from(networkx.selfloop_edges(graph))
            ranks = networkx.pagerank(simple, tol=1e-12, max_iter=1000)
            for suffix in READERS:
                with self.subTest(suffix=suffix, directed=directed, first=names[0]):
                    got = self.read("g.slim", suffix, "--attributes", "pagerank,degrees",
                                    "--attributes", "components")
                    self.assertEqual(got.is_directed(), directed)
                    self.assertEqual(networkx.to_dict_of_dicts(got, edge_data=1),
                                     networkx.to_dict_of_dicts(graph, edge_data=1))
                    for u, v, weight in graph.edges(data="weight"):
                        self.assertEqual(got[u][v]["weight"], weight)
                    for name, data in got.nodes(data=True):
                        self.assertEqual(name if suffix == "gml" else data["label"], name)
                        self.assertEqual((data["group_size"], data["components"]),
                                         (1, min(names)))
                        self.assertAlmostEqual(data["strength"], strengths[name])
                        self.assertAlmostEqual(data["pagerank"], ranks[name], places=4)
                        self.assertEqual(data["degrees"] + data.get("in_degrees", 0),
                                         simple.degree(name))
                    if suffix != "gexf":
                        again = self.json("import", f"g.{suffix}", "-o", "again.slim", "-f")
                        self.assertEqual(again["digest"], digest)

    def test_group_sizes_and_communities(self):
        self.slim("generate", "rmat:scale=9", "-o", "g.slim")
        self.slim("compress", "g.slim", "-o", "s.slim", "--scheme", "coarsen:vertices=60")
        self.slim("run", "communities", "s.slim", "-o", "c.txt")
        communities = dict(map(str.split, (self.dir / "c.txt").read_text().splitlines()))
        for suffix in READERS:
            got = self.read("s.slim", suffix, "--attributes", "communities")
            rows = (self.dir / f"g.{suffix}.groups.tsv").read_text().splitlines()
            sizes = collections.Counter(row.split("\t")[1] for row in rows if row[0] != "#")
            self.assertGreater(max(sizes.values()), 1)
            self.assertEqual(dict(got.nodes(data="group_size")), sizes)
            self.assertEqual(dict(got.nodes(data="communities")), communities)
            for name, strength in got.degree(weight="weight"):
                self.assertAlmostEqual(got.nodes[name]["strength"], strength)

    def test_every_algorithm_that_is_offered(self):
        self.write("g.el", "1 2\n2 3\n1 3\n3 4\n7 8\n")
        done = self.slim("subgraph", "g.el", "--around", 1, "-o", "g.gexf", "--attributes", "x",
                         code=2)
        names = done.stderr.partition("can:")[2].partition("\n")[0].replace(" ", "")
        self.slim("import", "g.el", "-o", "g.slim")
        for suffix in READERS:
            nodes = self.read("g.slim", suffix, "--attributes", names).nodes
            found = {key for data in nodes.values() for key in data}
            for name in names.replace("-", "_").split(","):
                self.assertTrue({name, name + "_1"} & found, name)
            self.assertEqual(nodes["1"]["triangles"], 1)
            self.assertEqual(sum("bfs" in nodes[v] for v in "17"), 1)

    def test_mistakes_are_refused_before_the_input_is_read(self):
        self.write("bad.el", "1 2\n3\n")
        for output, names, word in [
            ("g.gexf", "pagerank,page", "'page'"), ("g.gexf", "diameter", "pagerank"),
            ("g.gexf", "labels", "'labels'"), ("g.gexf", "cores,cores", "twice"),
            ("g.csv", "pagerank", "csv format"), ("g.slim", "pagerank", "a store"),
        ]:
            done = self.slim("compress", "bad.el", "--keep", "50%", "-o", output,
                             "--attributes", names, code=2)
            self.assertIn(word, done.stderr)
        self.slim("import", "bad.el", "--from", "gexf", "-o", "g.slim", code=2)
        self.assertEqual(self.listing(), ["bad.el"])

    def test_names_that_xml_cannot_hold(self):
        self.write("g.csv", "source,target\na\x01b,c\n")
        self.slim("import", "g.csv", "-o", "g.slim")
        self.assertIn("--renumber", self.slim("export", "g.slim", "-o", "g.gexf", code=1).stderr)
        self.assertEqual(self.listing(), ["g.csv", "g.slim"])
        self.assertEqual(list(self.read("g.slim", "gml")), ["a\x01b", "c"])
        got = self.read("g.slim", "gexf", "--renumber", "--attributes", "components")
        self.assertEqual(dict(got.nodes(data="components")), {"0": "0", "1": "0"})
        self.assertIn("GEXF", self.slim("import", "g.gexf", "-o", "x.slim", code=1).stderr)

    def test_any_budget_gives_the_same_bytes(self):
        """The ids alone are larger than the budget."""
        count = 1000 if SANITIZED else 40_000
        self.write("g.csv", "source,target\n" + "".join(
            f"{v:x>900},{v * 7 % count + count:x>900}\n" for v in range(count)))
        self.slim("import", "g.csv", "-o", "g.slim")
        for name, *options in [["a.gexf.zst"], ["b.gexf.zst", "--memory", "64M", "--threads", 1]]:
            self.slim("export", "g.slim", "-o", name, "--attributes", "components", *options)
        self.assertTrue((self.dir / "a.gexf.zst").read_bytes() ==
                        (self.dir / "b.gexf.zst").read_bytes())


if __name__ == "__main__":
    main()
