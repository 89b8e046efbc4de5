"""GraphML, GML, Pajek, SIF, N-Triples and SciPy's .npz: their corners and their limits."""
import io

import numpy
import scipy.sparse

from harness import SANITIZED, main
from test_formats_field import Tables


def graphml(body, keys="", default="undirected", head=""):
    return f'{head}<graphml>{keys}<graph edgedefault="{default}">{body}</graph></graphml>'


def npz(matrix=None, **arrays):
    packed = io.BytesIO()
    numpy.savez(packed, **arrays) if arrays else scipy.sparse.save_npz(packed, matrix)
    return packed.getvalue()


class GraphML(Tables):
    def test_weights_and_directions(self):
        key = '<key id="k" for="edge" attr.name="Weight"><default>7</default></key>'
        body = ('<edge source="a" target="b"><data key="k">\n 2.5 </data></edge>'
                '<node id="g"><graph><edge source="b" target="c" directed="true"/></graph></node>')
        self.gives("a b 2.5, b a 2.5, b c 7", graphml(body, key), name="g.xml")
        self.assertEqual(self.size("g.xml"), (4, 3, True))
        self.gives("a b, b c", None, "--undirected", "--ignore-weights", name="g.xml")

    def test_encodings(self):
        for encoding in ["utf-16", "windows-1252"]:
            head = f'<?xml version="1.0" encoding="{encoding}"?>'
            text = graphml('<edge source="Zoë" target="a&amp;€"/>', head=head)
            self.gives("Zoë a&€", text.encode(encoding), name="g.graphml")

    def test_refusals(self):
        self.write("other.txt", "x")
        for text, word in [
            (graphml("&e;", head='<!DOCTYPE g [<!ENTITY e SYSTEM "other.txt">]>'), "entity"),
            (graphml("", head='<!DOCTYPE g [<!ENTITY a "xx"><!ENTITY b "&a;&a;">]>'), "entity"),
            (graphml("<a>" * 200), "100 deep"), (graphml("<!--" + "x" * (9 << 20)), "limit"),
            (graphml('<node id="a"/>')[:-10], "cut short"), (graphml("<hyperedge/>"), "hyperedge"),
            (graphml("</graph><graph>"), "second graph"), (graphml('<edge source="a"/>'), "empty"),
            (graphml(f'<node id="{"a" * 1025}"/>'), "1024"),
        ]:
            self.refuse("g.graphml", text, ":1:", word)

    def test_a_name_that_xml_cannot_hold(self):
        self.write("g.csv", "from,to\na\x02b,c\n")
        done = self.slim("g.csv", "g.graphml", program="slim-convert", code=1)
        self.assertIn("--renumber", done.stderr)


class Gml(Tables):
    def test_labels(self):
        text = ('# c\nCreator "x"\ngraph [ edge [ source 2 target 1 value 3 ] directed 1\n'
                'node [ id 1 label "{}" graphics [ id 9 ] ] node [ id 2 label "b]" ] ]')
        self.gives("b] Zoë&", text.format("Zo&#235;&amp;"), name="g.txt", notice="'value'")
        self.gives("2 1 3", None, "--ids", "numbers", "--weight-column", "value", name="g.txt")
        self.gives("2 1", text.format("b]"), name="g.gml", notice="some have the same")
        self.gives("2 1", text.format(""), name="g.gml", notice="some have none")

    def test_refusals(self):
        for text, word in [("graph [ node [ id 1 ]", "cut short"),
                           ("graph [" + "a [" * 200, "deep"),
                           ('graph [ a "' + "x" * (2 << 20), "limit"), ("graph [ 1 2 ]", "key"),
                           ("graph [ edge [ source 1 target 2 weight NAN ] ]", "finite")]:
            self.refuse("g.gml", text, ":1:", word)

    def test_labels_beyond_the_budget(self):
        count = 400000
        with open(self.dir / "g.gml", "w") as file:
            file.write("graph [\n")
            file.writelines(f'node [ id {i} label "{i:x>150}" ]\n' for i in range(count))
            file.writelines(f"edge [ source {i} target {i + 7} ]\n"
                            for i in range(0, count - 7, 999))
            file.write("]\n")
        report = self.json("import", "g.gml", "-o", "g.slim", "--memory", "64M")
        self.assertTrue(SANITIZED or report["peak_memory_bytes"] < 64 << 20)
        self.assertEqual({frozenset(row) for row in self.read("g.slim", None)[0]},
                         {frozenset([f"{i:x>150}", f"{i + 7:x>150}"])
                          for i in range(0, count - 7, 999)})


class Others(Tables):
    def test_pajek(self):
        self.gives("a b 2, b c 1, c b 1", '*Network x\n*Vertices 3\n1 "a" 0.1 0.2\n2 b\n3 "c"\n'
                   "% c\n*Arcs :1 \"r\"\n1 2 2 c Blue\n*Edges\n2 3 c Red\n*Partition p\n"
                   "*Vertices 3\n1\n1\n2\n", name="g.net")
        self.gives("1 2, 1 3", "*vertices 5\n*Edgeslist\n1 2 3\n", name="g.net")
        self.assertEqual(self.size("g.net"), (5, 2, False))
        self.gives("1 2 4", "*Vertices 2\n*Matrix\n0 4\n0 0\n", name="g.net")
        self.gives("1 3 4", "*Vertices 3 1\n*Matrix\n0 4\n", name="g.net")
        self.refuse("g.net", "*Vertices 2\n*Arcs\n1 3\n", ":3:", "out of range")
        self.refuse("g.net", "*Vertices 2\n*Matrix\n0 1\n", "4 values")
        self.refuse("g.net", f"*Vertices {10 ** 18}\n", "at most")

    def test_sif(self):
        self.expect([("a b", "c")], "g.sif", "a b\tbinds to\tc\nlone one\n")
        self.assertEqual(self.size("g.sif"), (3, 1, False))
        self.gives("1 2, 1 10", "1 pp 2 10\n", name="g.sif")
        self.refuse("g.sif", "a pp b\nb c\n", ":2:")

    def test_triples(self):
        self.gives("_:x a:é, a:é _:x", '# c\n_:x <p:p> <a:\\u00E9> <g:g> .\n<a:é> <p:p> _:x.\n'
                   '<a:b> <p:p> "a \\" <b> ."@en .\n<a:b> <p:p> "1"^^<x:int> . # c\n',
                   name="g.txt", notice="left out: 2")
        self.refuse("g.nt", "<a:a> <p:p> <a:b> .\n<a:a> <p:p> <a:b\n", ":2:")
        self.refuse("g.nt", "@prefix a: <a:a> .\n", "Turtle")

    def test_sparse_matrices(self):
        entries = scipy.sparse.coo_matrix(([1, 2, 3, -4], ([0, 0, 1, 2], [1, 1, 0, 1])), (4, 4))
        for matrix in [entries, entries.tocsr().astype("f4"), entries.tocsc().astype("i1")]:
            self.gives("0 1 3, 1 0 3, 2 1 -4", npz(matrix), name="g.npz")
            self.gives("0 1 3, 1 2 -4", None, "--undirected", name="g.npz")
        self.assertEqual(self.size("g.npz"), (4, 3, True))
        self.assertEqual(self.json("info", "-", input=npz(entries), text=False)["edges"], 3)
        wide = scipy.sparse.csr_matrix([[0, 0, 1], [1, 0, 0]], dtype=bool)
        self.gives("0 4, 1 2", npz(wide), name="g.npz")
        self.gives("0 2, 1 0", None, "--bipartite", name="g.npz")
        self.gives("1 2, 3 4, 5 6", npz(edges=[[1, 3, 5], [2, 4, 6]]), name="g.npz")
        self.refuse("g.npz", npz(entries.todia()), "tocsr")
        self.refuse("g.npz", npz(entries * 1j), "--ignore-weights")
        sound = dict(format="csr", shape=[2, 2], indptr=[0, 1, 2], indices=[1, 0], data=[1, 2])
        for change, word in [({"indices": [1, 2]}, "out of range"), ({"data": [1]}, "lengths"),
                             ({"indptr": [0, 1, 1]}, "indptr"), ({"shape": [2 ** 40, 2]}, "range")]:
            self.refuse("g.npz", npz(**{**sound, **change}), word)


if __name__ == "__main__":
    main()
