"""Files that NetworkX, pandas, R, igraph and SciPy write with their defaults, and ours in them."""
import shutil
import subprocess
import unittest

import igraph
import networkx
import pandas
import scipy.io
import scipy.sparse

from harness import main
from test_formats_read import Reader
from test_formats_write import ODD_NAMES


def graphs():
    """With numbers and with names, undirected and directed; a path keeps every vertex in."""
    for seed, (named, directed) in enumerate([(0, 0), (1, 0), (0, 1), (1, 1)]):
        graph = networkx.gnm_random_graph(30, 90, seed, directed)
        networkx.add_path(graph, range(30))
        for i, (u, v) in enumerate(graph.edges):
            graph[u][v]["weight"] = 1 + i % 7 / 4
        names = {v: f"{chr(97 + v % 26)}ë{v}" if named else 7 * v + 100 for v in graph}
        yield networkx.relabel_nodes(graph, names)


class Tools(Reader):
    def same(self, graph, name, weights=True, says_direction=False):
        with self.subTest(name=name, graph=str(graph), first=next(iter(graph))):
            directed = graph.is_directed()
            order = tuple if directed else frozenset
            rows, _ = self.read(name, None, *["--directed"] * (directed and not says_direction))
            self.assertEqual({order(row[:2]): float(row[2]) if row[2:] else None for row in rows},
                             {order([str(u), str(v)]): weight if weights else None
                              for u, v, weight in graph.edges(data="weight")})
            self.assertEqual(len(rows), len(graph.edges))

    def test_networkx(self):
        for graph in graphs():
            for write, name, weights, says in [
                (networkx.write_edgelist, "g.edgelist", True, False),
                (networkx.write_weighted_edgelist, "g.txt", False, False),
                (networkx.write_adjlist, "g.adjlist", False, False),
                (networkx.write_graphml, "g.graphml", True, True),
                (networkx.write_gml, "g.gml", True, True),
                (networkx.write_pajek, "g.net", True, True),
            ]:
                write(graph, self.dir / name)
                self.same(graph, name, weights, says)
            for write, word in [(networkx.write_multiline_adjlist, "multiline"),
                                (networkx.write_gexf, "GEXF")]:
                write(graph, self.dir / "g.txt")
                self.assertIn(word, self.slim("info", "g.txt", code=1).stderr)

    def test_pandas(self):
        for graph in graphs():
            table = networkx.to_pandas_edgelist(graph).sample(frac=1, random_state=1)
            for name, frame, weights in [
                ("a.csv", table, True),
                ("b.csv", table.set_axis(["p", "q", "weight"], axis=1), True),
                ("c.csv", pandas.DataFrame(list(graph.edges)), False),
                ("d.csv", pandas.DataFrame(list(graph.edges), columns=["p", "q"]), False),
            ]:
                frame.to_csv(self.dir / name)
                self.same(graph, name, weights)
                pandas.read_csv(self.dir / name).to_csv(self.dir / f"again-{name}")
                self.same(graph, f"again-{name}", weights)
            networkx.to_pandas_adjacency(graph).to_csv(self.dir / "m.csv")
            self.assertIn("dense", self.slim("info", "m.csv", code=1).stderr)

    @unittest.skipUnless(shutil.which("Rscript"), "R is not installed")
    def test_r(self):
        script = """d <- read.csv("in.csv", encoding="UTF-8"); d <- d[rev(seq_len(nrow(d))), ]
            write.csv(d, "a.csv"); write.csv2(d, "b.csv"); write.table(d, "c.txt")
            m <- unname(as.matrix(d[, 1:2])); write.csv(m, "d.csv"); write.table(m, "e.txt")
            write.table(as.matrix(table(d[, 1:2])), "m.txt")"""
        for graph in graphs():
            networkx.to_pandas_edgelist(graph).to_csv(self.dir / "in.csv", index=False)
            subprocess.run(["env", "LC_ALL=C.UTF-8", "Rscript", "-e", script], cwd=self.dir,
                           check=True)
            for name in ["a.csv", "b.csv", "c.txt", "d.csv", "e.txt"]:
                self.same(graph, name, name < "d")
            self.assertIn("dense", self.slim("info", "m.txt", code=1).stderr)

    def test_igraph(self):
        for graph in graphs():
            rows = [(str(u), str(v), weight) for u, v, weight in graph.edges(data="weight")]
            theirs = igraph.Graph.TupleList(rows, graph.is_directed(), weights=True)
            numbers = {v: theirs.vs["name"].index(str(v)) for v in graph}
            for name in ["g.graphml", "g.gml", "g.ncol", "g.net", "g.edges", "g.lgl"]:
                theirs.write(str(self.dir / name))
            self.same(graph, "g.graphml", says_direction=True)
            self.same(graph, "g.gml", says_direction=True)
            self.same(graph, "g.ncol")
            self.same(networkx.relabel_nodes(graph, numbers), "g.edges", False)
            self.same(networkx.relabel_nodes(graph, lambda v: numbers[v] + 1), "g.net", True, True)
            (self.dir / "g.lgl").rename(self.dir / "g.txt")
            self.assertIn("LGL", self.slim("info", "g.txt", code=1).stderr)

    def test_scipy(self):
        for graph in graphs():
            matrix = scipy.sparse.csr_matrix(networkx.to_numpy_array(graph))
            scipy.sparse.save_npz(self.dir / "g.npz", matrix)
            scipy.io.mmwrite(self.dir / "g.mtx", matrix)
            for first, name in enumerate(["g.npz", "g.mtx"]):
                self.same(networkx.convert_node_labels_to_integers(graph, first), name, True, True)
            self.slim("g.mtx", "ours.npz", "--force", program="slim-convert")
            ours = scipy.sparse.load_npz(self.dir / "ours.npz")
            self.assertTrue(ours.has_canonical_format and (ours != matrix).nnz == 0)

    def test_our_graphml_is_read_with_its_names(self):
        names = [*ODD_NAMES, "<b>&amp;</b>", "]]>", "it's"]
        graph = networkx.DiGraph()
        graph.add_weighted_edges_from(zip(names, names[1:], (i / 3 for i in range(99))))
        graph.add_node("alone")
        networkx.write_graphml(graph, self.dir / "in.graphml")
        self.slim("in.graphml", "g.graphml", program="slim-convert")
        back = networkx.read_graphml(self.dir / "g.graphml")
        self.assertEqual(set(back), set(graph))
        self.assertEqual(set(back.edges(data="weight")), set(graph.edges(data="weight")))
        theirs = igraph.Graph.Read_GraphML(str(self.dir / "g.graphml"))
        self.assertEqual((theirs.vcount(), theirs.is_directed(), sorted(theirs.es["weight"])),
                         (len(graph), True, [i / 3 for i in range(len(names) - 1)]))


if __name__ == "__main__":
    main()
