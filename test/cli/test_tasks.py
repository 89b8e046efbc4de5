"""The algorithms that stand for users' tasks, and their metrics, against SciPy and igraph."""
import gzip
import random
import shutil

import igraph
import numpy as np
import scipy.sparse

import harness

SIZE = 600


def inverse(x):
    return np.divide(1, x, out=np.zeros_like(x), where=x > 0)


def strengths(a):
    return np.asarray(a.sum(1)).ravel()


def walk(a, restart):
    """Solves for the ranks directly; a walk restarts at a dead end too."""
    step = a.toarray() * inverse(strengths(a))[:, None]
    step[strengths(a) == 0] = restart
    return np.linalg.solve(np.eye(SIZE) - 0.85 * step.T, 0.15 * restart)


def convolved(a, x):
    layer = a.T + scipy.sparse.identity(SIZE)
    scale = strengths(layer)[:, None] ** -0.5
    for _ in range(2):
        x = scale * (layer @ (scale * x))
    return x


def classified(a, labels, known, pooling=np.eye(SIZE)):
    order = sorted(set(labels[known]), key=lambda label: (-np.sum(labels[known] == label), label))
    scale = np.sqrt(inverse(strengths(a)))[:, None]
    x = y = pooling @ ((labels[:, None] == np.array(order)) * known[:, None])
    for _ in range(30):
        x = 0.9 * scale * (a @ (scale * x)) + 0.1 * y
    return np.array(order)[x.argmax(1)]


class Tasks(harness.Case):
    def make(self, directed=False, blocks=12):
        """Planted communities with strengths, as g.slim, and a reweighted half as half.slim."""
        random.seed(blocks)
        chances = np.full((blocks, blocks), 0.004) + 0.012 * blocks * np.eye(blocks)
        graph = igraph.Graph.SBM(SIZE, chances.tolist(), [SIZE // blocks] * blocks, directed)
        ends = [(u, v) for u, v in graph.get_edgelist() if not directed or u % 20]  # Dead ends.
        self.write("g.txt", "".join(f"{u} {v} {random.randint(1, 9)}\n" for u, v in ends))
        self.slim("import", "g.txt", "-o", "g.slim", "-f", "--weight-column", 3, "--weights-are",
                  "strengths", "--directed" if directed else "--undirected")
        self.slim("compress", "g.slim", "-o", "half.slim", "-f", "--scheme", "spectral:keep=0.5")
        self.labels = np.arange(SIZE) // (SIZE // blocks)
        self.write("labels.txt", "".join(f"{v} c{c:02}\n" for v, c in enumerate(self.labels)))
        return self.matrix("g.slim", directed), self.matrix("half.slim", directed)

    def matrix(self, store, directed=False):
        rows = np.loadtxt(self.slim("export", store, "-o", "-").stdout.splitlines())
        a = scipy.sparse.csr_matrix((rows[:, 2], rows[:, :2].astype(int).T), shape=(SIZE, SIZE))
        return a if directed else a + a.T

    def columns(self, *arguments):
        text = self.slim("run", *arguments, "-o", "-").stdout.replace(" -\n", " nan\n")
        return np.loadtxt(text.splitlines())[:, 1:]

    def metrics(self, algorithm, *options, small="half.slim"):
        found = self.json("check", "g.slim", small, "--algorithms", algorithm, *options)
        return found["results"][algorithm]

    def test_strengths(self):
        for directed in False, True:
            a, b = self.make(directed)
            np.testing.assert_allclose(self.columns("strengths", "half.slim")[:, 0], strengths(b))
            np.testing.assert_allclose(
                self.columns("strengths", "half.slim", "--column", "in-strength")[:, 0],
                strengths(b.T))
            some = strengths(a) > 0
            errors = np.abs(strengths(b)[some] / strengths(a)[some] - 1)
            found = self.json("check", "g.slim", "half.slim")["results"]["strengths"]
            self.assertAlmostEqual(found["mean_error"], errors.mean())
            self.assertAlmostEqual(found["worst_error"], errors.max())

    def test_ppr(self):
        sources = range(1, 500, 50)
        options = [f"--source={source}" for source in sources]
        for directed in False, True:
            a, b = self.make(directed)
            p, q = (np.array([walk(m, np.eye(SIZE)[v]) for v in sources]) for m in (a, b))
            np.testing.assert_allclose(self.columns("ppr", "half.slim", *options).T, q, atol=1e-8)
            np.testing.assert_allclose(self.columns("ppr", "g.slim", options[0])[:, 0], p[0],
                                       atol=1e-8)
            found = self.metrics("ppr", *options)
            self.assertAlmostEqual(found["distance"], np.abs(p - q).sum(1).mean() / 2, 3)
            tops = [[set(np.argsort(-row, kind="stable")[:60]) for row in m] for m in (p, q)]
            self.assertAlmostEqual(found["top_overlap"],
                                   np.mean([len(s & t) / 60 for s, t in zip(*tops)]), 2)

    def test_propagation(self):
        for directed in False, True:
            a, b = self.make(directed)
            features = self.columns("propagation", "g.slim", "--column", "input")
            x, y = convolved(a, features), convolved(b, features)
            np.testing.assert_allclose(self.columns("propagation", "half.slim"), y, atol=1e-6)
            self.assertAlmostEqual(self.metrics("propagation")["error"],
                                   np.linalg.norm(x - y) / np.linalg.norm(x))

    def test_communities(self):
        for directed in False, True:
            a, b = (m + m.T if directed else m for m in self.make(directed))
            graph = igraph.Graph.Weighted_Adjacency(a.toarray().tolist(), "undirected")
            first, second = (self.columns("communities", store)[:, 0].astype(int)
                             for store in ("g.slim", "half.slim"))
            found = self.metrics("communities")
            self.assertEqual(found["original"], len(set(first)))
            self.assertAlmostEqual(found["modularity_original"], graph.modularity(first, "weight"))
            self.assertAlmostEqual(found["modularity_ratio"], graph.modularity(second, "weight")
                                   / graph.modularity(first, "weight"))
            self.assertGreater(found["modularity_original"],
                               0.98 * graph.community_multilevel("weight").modularity)
            self.assertAlmostEqual(found["nmi"], igraph.compare_communities(first, second, "nmi"))
            before, after = (np.array([m[first == c][:, first != c].sum() for c in set(first)])
                             for m in (a, b))
            self.assertAlmostEqual(found["cut_error"], np.abs(after / before - 1).mean())

    def test_labels(self):
        for directed, blocks in (False, 12), (True, 3):
            matrices = self.make(directed, blocks)
            found = self.metrics("labels", "--labels", "labels.txt")
            for key, store, a in zip(("original", "compressed"), ("g.slim", "half.slim"), matrices):
                correct = self.columns("labels", store, "--labels", "labels.txt")[:, 0]
                known = np.isnan(correct)
                self.assertAlmostEqual(known.mean(), 0.1, delta=0.04)
                right = classified(a + a.T if directed else a, self.labels, known) == self.labels
                np.testing.assert_array_equal(correct[~known], right[~known])
                self.assertAlmostEqual(found[key], right[~known].mean())

    def test_a_coarsened_graph_counts_as_if_the_members_of_a_group_were_alike(self):
        for directed in False, True:
            a, _ = self.make(directed)
            self.slim("compress", "g.slim", "-o", "half.slim", "-f", "--scheme=coarsen:keep=0.3")
            mapping = self.slim("export", "half.slim", "--mapping", "-o", "-").stdout
            group = np.loadtxt(mapping.splitlines())[:, 1]
            mean = (group[:, None] == group) / np.sum(group[:, None] == group, 1)
            b = scipy.sparse.csr_matrix(mean @ a @ mean)

            some = strengths(a) > 0
            self.assertAlmostEqual(self.metrics("strengths")["mean_error"],
                                   np.abs(strengths(b)[some] / strengths(a)[some] - 1).mean())
            p, q = (walk(m, np.full(SIZE, 1 / SIZE)) for m in (a, b))
            self.assertAlmostEqual(self.metrics("pagerank")["kl"], p @ np.log2(p / q), 4)
            distance = np.abs(walk(a, np.eye(SIZE)[7]) - walk(b, mean[7])).sum() / 2
            self.assertAlmostEqual(self.metrics("ppr", "--source=7")["distance"], distance, 3)
            features = self.columns("propagation", "g.slim", "--column", "input")
            x, y = convolved(a, features), convolved(b, mean @ features)
            self.assertAlmostEqual(self.metrics("propagation")["error"],
                                   np.linalg.norm(x - y) / np.linalg.norm(x))
            known = np.isnan(self.columns("labels", "g.slim", "--labels=labels.txt")[:, 0])
            guesses = classified(b + b.T if directed else b, self.labels, known, mean)
            self.assertAlmostEqual(self.metrics("labels", "--labels=labels.txt")["compressed"],
                                   np.mean((guesses == self.labels)[~known]))
            self.assertAlmostEqual(self.metrics("communities")["modularity_compressed"],
                                   self.json("run", "communities", "half.slim")["modularity"])

    def test_label_files(self):
        self.make()
        expected = self.json("run", "labels", "g.slim", "--labels", "labels.txt")["value"]
        rows = [f'{v},"c{c:02}, etc."\r\n' for v, c in enumerate(self.labels)]
        text = "\ufeffid,class\r\n# note\n\n" + "".join(rows[::-1]) + "9999,x\n9998,\n"
        self.write("labels.csv.gz", gzip.compress(text.encode()))
        done = self.slim("run", "labels", "g.slim", "--labels", "labels.csv.gz", "--json")
        self.assertIn(f'"value": {expected}', done.stdout)
        self.assertRegex(done.stderr, "(?s)the graph lacks are left out: 1.*without a label")
        for text, cause in [("1 a\n2 b\n1 b\n", "several rows"), ("1 a\n2 b c\n", "bad.txt:2"),
                            ("1 a\nx b\n", "bad.txt:2"), ("7000 a\n", "no vertex"),
                            ("", "no vertex"), ('1,"a\n2,b\n', "never closed")]:
            done = self.slim("run", "labels", "g.slim", "--labels", self.write("bad.txt", text),
                             code=1)
            self.assertIn(cause, done.stderr)
        for command in (["run", "labels", "g.slim"], ["sweep", "absent", "--algorithms=labels"],
                        ["check", "absent", "absent", "--require=labels.ratio>0.9"]):
            self.assertIn("--labels", self.slim(*command, code=2).stderr)

    def test_a_task_picks_its_algorithms(self):
        self.make()
        for task, names in {"ranking": {"pagerank", "ppr"}, "communities": {"communities"},
                            "learning": {"propagation"}, "distances": {"sssp"},
                            "cuts": {"laplacian", "cut", "communities"}}.items():
            found = self.json("check", "g.slim", "half.slim", "--for", task)
            self.assertEqual(set(found["results"]), names)
        found = self.json("sweep", "g.slim", "--for=learning", "--labels=labels.txt", "--keep=0.5")
        self.assertEqual(set(found["points"][0]["results"]), {"propagation", "labels"})
        self.assertIn("ranking", self.slim("check", "a", "b", "--for", "fun", code=2).stderr)

    def test_a_task_picks_its_scheme(self):
        self.make()
        for task in "ranking", "communities", "learning", "distances", "cuts":
            options = "compress", "g.slim", "--keep-edges=1500", "-f", "-o"
            made = self.json(*options, "task.slim", "--for", task)
            self.assertEqual((made["task"], made["after"]["edges"]), (task, 1500))
            self.slim("compress", "g.slim", "--scheme", made["scheme"], "-f", "-o", "named.slim")
            self.assertEqual(made["after"]["digest"], self.json("info", "named.slim")["digest"])
            self.assertEqual(self.metrics("components", small="task.slim")["ratio"], 1)
            swept = self.json("sweep", "g.slim", "--for", task, "--keep=0.5", "--samples=1")
            whole = self.json("compress", "g.slim", "--keep=1", "-fo", "all.slim", "--for", task)
            self.assertTrue(whole["scheme"].startswith(swept["points"][0]["scheme"]))
        self.assertIn(made["scheme"], self.slim(*options, "task.slim", "--for", task).stdout)
        for wrong in [], ["--scheme=uniform:keep=0.5"]:
            self.slim("compress", "g.slim", "-o", "o.slim", "--for=cuts", *wrong, code=2)

    def test_negative_strengths_are_mentioned(self):
        self.write("signed.csv", "source,target,weight\n1,2,-3\n2,3,1\n1,3,2\n")
        self.write("plain.csv", "source,target,weight\n1,2,3\n2,3,1\n1,3,2\n")
        for command in ["run", "pagerank"], ["run", "laplacian"], ["check", "{}"]:
            signed, plain = (self.slim(*(word.format(file) for word in command), file)
                             for file in ("signed.csv", "plain.csv"))
            self.assertEqual(signed.stderr.count("negative on 1 of the 3 edges"), 1)
            self.assertNotIn("negative", plain.stderr)
        self.assertNotIn("negative", self.slim("run", "components", "signed.csv").stderr)

    @harness.needs_data
    def test_louvain_matches_igraph_on_a_public_graph(self):
        shutil.copy(harness.DATA / "real/email-Enron.txt.gz", self.dir / "g.txt.gz")
        found = self.json("run", "communities", "g.txt.gz", "--undirected", "--memory", "64M")
        random.seed(1)
        graph = igraph.Graph(np.loadtxt(self.dir / "g.txt.gz", dtype=int).tolist()).simplify()
        self.assertGreater(found["modularity"], 0.97 * graph.community_multilevel().modularity)


if __name__ == "__main__":
    harness.main()
