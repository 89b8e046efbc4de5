"""Spanners, summaries and mappings through the command line."""
import collections
import csv
import itertools
import random

import harness
from harness import DATA, needs_data


def clustered_edges():
    """Overlapping cliques with a few edges missing, over names that need quoting."""
    draw = random.Random(1)
    names = [f"v{i}" for i in range(70)] + ['say "hi"', "a,b", "two words", "#hash"]
    pairs = (itertools.combinations(draw.sample(names, 9), 2) for _ in range(9))
    return {frozenset(pair) for pair in itertools.chain(*pairs) if draw.random() < 0.95}


class Subgraphs(harness.Case):
    def write_rows(self, name, rows):
        with open(self.dir / name, "w", newline="") as file:
            csv.writer(file, quoting=csv.QUOTE_ALL).writerows(rows)
        return name

    def rows(self, name):
        with open(self.dir / name, newline="") as file:
            return list(csv.reader(file, delimiter="," if name.endswith(".csv") else "\t"))

    def write_graph(self, edges):
        return self.write_rows("g.csv", [["source", "target"], *map(sorted, edges)])

    def test_the_exported_parts_of_a_summary_give_the_exported_graph(self):
        edges = clustered_edges()
        graph = self.write_graph([*edges, ("v1", "v1")])
        for epsilon in (0, 0.3):
            self.slim("compress", graph, "-o", "s.slim", "--force",
                      "--scheme", f"summary:epsilon={epsilon}")
            self.slim("export", "s.slim", "--summary", "-o", "parts.tsv", "--force")
            self.slim("export", "s.slim", "-o", "back.csv", "--force")
            parts = collections.defaultdict(list)
            for kind, a, b in self.rows("parts.tsv"):
                parts[kind].append((a, b))
            members = collections.defaultdict(list)
            for vertex, supervertex in parts["member"]:
                members[supervertex].append(vertex)
            expanded = {frozenset((u, v)) for a, b in parts["superedge"]
                        for u in members[a] for v in members[b] if u != v}
            expanded -= set(map(frozenset, parts["remove"]))
            expanded |= set(map(frozenset, parts["add"] + parts["loop"]))
            self.assertEqual(expanded, set(map(frozenset, self.rows("back.csv")[1:])))
            self.assertEqual(expanded == edges | {frozenset(["v1"])}, epsilon == 0)
            size = len(parts["superedge"] + parts["add"] + parts["remove"])
            summary = self.json("info", "s.slim")["summary"]
            self.assertAlmostEqual(summary["relative_size"], size / len(edges))
            self.assertEqual(summary["supervertices"], len(members))

    def test_the_mapping_of_collapse_gives_its_graph_and_serves_as_a_mapping_file(self):
        edges = clustered_edges()
        graph = self.write_graph(edges)
        self.slim("compress", graph, "-o", "c.slim", "--scheme", "collapse:p=1")
        self.slim("export", "c.slim", "--mapping", "-o", "map.csv")
        self.slim("export", "c.slim", "-o", "c.csv")
        into = dict(self.rows("map.csv")[1:])
        self.assertEqual(list(into), sorted(set().union(*edges)))
        mapped = {frozenset(into[end] for end in edge) for edge in edges}
        self.assertEqual({edge for edge in mapped if len(edge) == 2},
                         {frozenset(row[:2]) for row in self.rows("c.csv")[1:]})

        self.slim("compress", graph, "-o", "s.slim", "--scheme", "summary:mapping=map.csv")
        self.slim("export", "s.slim", "--summary", "-o", "parts.csv")
        merged = [(a, b) for kind, a, b in self.rows("parts.csv") if kind == "member" and a != b]
        self.assertTrue(merged)
        self.assertTrue(all(into[a] == into[b] for a, b in merged))
        self.assertNotIn(b"map.csv", self.store_bytes("s.slim")["manifest.json"])

    def test_refusals_name_the_cause_and_the_way_out(self):
        graph = self.write("g.el", "1 2\n2 3\n1 3\n")
        self.write("map.txt", "1 a\n7 a\n")
        self.slim("import", graph, "-o", "g.slim")
        compress = ["compress", graph, "-o", "x.slim", "--scheme"]
        for arguments, code, words in [
            ([*compress, "spanner:k=2", "--directed"], 1, "--undirected"),
            ([*compress, "summary", "--directed"], 1, "--undirected"),
            ([*compress, "summary:mapping=map.txt"], 1, "map.txt, line 2"),
            ([*compress, "spanner"], 2, "keep"),
            ([*compress, "summary:epsilon=2"], 2, "0 to 1"),
            (["export", "g.slim", "--summary", "-o", "x.tsv"], 1, "not a summary"),
            (["export", "g.slim", "--mapping", "-o", "x.slim"], 2, "not a store"),
            (["export", "g.slim", "--mapping", "--renumber", "-o", "x.tsv"], 2, "leave out"),
        ]:
            self.assertIn(words, self.slim(*arguments, code=code).stderr)
        self.assertEqual(self.listing(), ["g.el", "g.slim", "map.txt"])

    @needs_data
    def test_spanners_of_dblp_keep_the_expected_share(self):
        self.slim("import", DATA / "real/com-dblp.csv.gz", "-o", "g.slim")
        for k, share, spread in [(2, 0.90, 0.04), (16, 0.30, 0.01)]:
            done = self.json("compress", "g.slim", "-o", f"{k}.slim", "--scheme", f"spanner:k={k}")
            self.assertAlmostEqual(done["after"]["edges"] / done["before"]["edges"], share,
                                   delta=spread)

    @needs_data
    def test_lossless_summaries_are_within_five_percent_of_mags(self):
        for name, mags in [("facebook_combined.txt.gz", 0.482), ("email-Enron.txt.gz", 0.662)]:
            done = self.json("compress", DATA / "real" / name, "--undirected", "-o", "s.slim",
                             "--force", "--scheme", "summary")
            self.assertEqual(done["after"]["digest"], done["before"]["digest"])
            self.assertLess(done["after"]["summary"]["relative_size"], 1.05 * mags)


if __name__ == "__main__":
    harness.main()
