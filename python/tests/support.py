"""What the tests of the package share. They use the installed wheel, and the built programs."""
import os
import subprocess
import sys
import textwrap
import warnings

import numpy as np

import harness
import slim_stream as slim


def random_pairs(seed, vertices=300, edges=3000):
    """Distinct pairs u < v with skewed degrees, shuffled, in which every vertex has an edge."""
    random = np.random.default_rng(seed)
    drawn = (vertices * random.random((2, edges)) ** 2).astype(np.int64)
    pairs = np.sort(np.hstack([drawn, [np.arange(vertices - 1), np.arange(1, vertices)]]), axis=0)
    return random.permutation(np.unique(pairs[:, pairs[0] != pairs[1]], axis=1), axis=1)


def edges_of(graph, **options):
    """{(source, target): weight}."""
    return {(u, v): w for batch in graph.batches(**options)
            for u, v, w in zip(batch.source.tolist(), batch.target.tolist(), batch.weight.tolist())}


class Case(harness.Case):
    def setUp(self):
        super().setUp()
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.dir)
        self.enterContext(warnings.catch_warnings())
        warnings.simplefilter("ignore", slim.Notice)

    def text_digest(self, rows, *options, header="source,target"):
        """The digest that the program gives the rows as CSV."""
        self.write("rows.csv", "\n".join([header, *(",".join(map(str, row)) for row in rows)]))
        return self.json("info", "rows.csv", *options)["digest"]

    def python(self, code, python=sys.executable):
        """Runs the code in a new interpreter, and returns what it printed."""
        done = subprocess.run([python, "-c", textwrap.dedent(code)], cwd=self.dir, text=True,
                              capture_output=True, timeout=600)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        return done.stdout
