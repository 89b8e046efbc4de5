"""The programs of docs/kernels.md: the page shows them as they are, and they do what they say."""
import random
import re

import igraph

import harness

EXAMPLES = harness.SOURCE / "docs/examples"


class KernelExamples(harness.Case):
    def setUp(self):
        super().setUp()
        draw = random.Random(4)
        pairs = ((int(600 * draw.random() ** 3), int(600 * draw.random() ** 2))
                 for _ in range(1500))
        self.edges = {(min(pair), max(pair)) for pair in pairs if pair[0] != pair[1]}
        self.graph = igraph.Graph(600, sorted(self.edges))
        self.write("in.el", "".join(f"{u} {v}\n" for u, v in self.edges))

    def kept_by(self, kind, name="kernel"):
        self.slim("in.el", "out.el", program=f"example-{kind}_{name}")
        lines = (self.dir / "out.el").read_text().splitlines()
        kept = {tuple(map(int, line.split()[:2])) for line in lines if line[0].isdigit()}
        self.assertLess(kept, self.edges)
        return kept

    def test_the_page_shows_each_example_and_each_kernel_is_under_15_lines(self):
        page = (harness.SOURCE / "docs/kernels.md").read_text()
        kernels = [path.read_text() for path in EXAMPLES.glob("*_kernel.cpp")]
        self.assertCountEqual(re.findall(r"```cpp\n(.*?)```", page, re.S),
                              kernels + [(EXAMPLES / name).read_text()
                                         for name in ["example.hpp", "own_scheme.cpp"]])
        for text in kernels:
            self.assertLess(len(text.splitlines()), 15)

    def test_edge_kernel(self):
        near = [set(others) for others in self.graph.get_adjlist()]
        self.assertEqual(self.kept_by("edge"),
                         {(u, v) for u, v in self.edges
                          if near[u] & near[v] or 1 in (len(near[u]), len(near[v]))})

    def test_own_scheme(self):
        reach = [sum(self.graph.degree(others)) for others in self.graph.get_adjlist()]
        kept = self.kept_by("own", "scheme")
        self.assertEqual(sorted(reach[u] + reach[v] for u, v in kept),
                         sorted(reach[u] + reach[v] for u, v in self.edges)[:500])

    def test_vertex_kernel(self):
        degrees = {edge: sorted(self.graph.degree(edge)) for edge in self.edges}
        self.assertEqual(self.kept_by("vertex"),
                         {edge for edge, (low, high) in degrees.items() if low > 1 or high <= 10})

    def test_triangle_kernel(self):
        left = igraph.Graph(600, sorted(self.kept_by("triangle")))
        self.assertEqual(left.cliques(3, 3), [])
        self.assertEqual(left.connected_components().membership,
                         self.graph.connected_components().membership)

    def test_subgraph_kernel(self):
        left = igraph.Graph(600, sorted(self.kept_by("subgraph")))
        self.assertEqual(left.connected_components().membership,
                         self.graph.connected_components().membership)


if __name__ == "__main__":
    harness.main()
