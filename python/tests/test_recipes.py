"""The recipes of docs/python.md and docs/gnn.md, in a new environment outside the checkout.

The package is installed there from a git URL. To save minutes, that build links the library that
these sources have already built. SLIM_TEST_INSTALL names something else for pip to install, such as
a wheel, or a URL that is then built in full.
"""
import os
import re
import shutil
import subprocess
import sys
import tempfile

import numpy as np
import pandas
import pyarrow as pa
import pyarrow.parquet as pq

from harness import BIN, SOURCE, main
from support import Case, random_pairs

PAGES = "".join((SOURCE / "docs" / name).read_text() for name in ("python.md", "gnn.md"))
SEEDED = "import torch; torch.manual_seed(1)"
# Four communities, and features that alone would get fewer than half of the labels right.
SAVE_DATA = """
import torch
from torch_geometric.data import Data
from torch_geometric.utils import stochastic_blockmodel_graph
torch.manual_seed(1)
y = torch.arange(800) // 200
edges = stochastic_blockmodel_graph([200] * 4, torch.eye(4) * 0.2 + 0.005)
torch.save(Data(x=torch.eye(4)[y] + 1.5 * torch.randn(800, 4), y=y, edge_index=edges,
                train_mask=torch.rand(800) < 0.2), "data.pt")
"""


def recipe(heading):
    return re.search(rf"{heading}.*?```python\n(.*?)```", PAGES, re.DOTALL)[1]


def run(*command, **options):
    subprocess.run(command, check=True, **options)


def git_url(folder):
    """Of a new repository with the working tree's sources, whether or not they are committed."""
    shutil.copytree(SOURCE, folder, ignore=lambda parent, names: [
        name for name in names if parent == str(SOURCE) and re.match(r"build|\.git$", name)])
    for words in (["init", "-q"], ["add", "."], ["commit", "-q", "-m", "Sources"]):
        run("git", "-c", "user.name=test", "-c", "user.email=test@localhost", *words, cwd=folder)
    return f"git+file://{folder}"


class Recipes(Case):
    @classmethod
    def setUpClass(cls):
        folder = cls.enterClassContext(tempfile.TemporaryDirectory(prefix="slim-test-"))
        # It sees this environment's PyTorch and the like, but its own copy of the package.
        cls.env = folder + "/env"
        run(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", cls.env)
        what = [os.environ["SLIM_TEST_INSTALL"]] if "SLIM_TEST_INSTALL" in os.environ else [
            git_url(folder + "/repository"), f"-Ccmake.define.SLIM_ARCHIVE={BIN.parent}/libslim.a"]
        run(cls.env + "/bin/python", "-m", "pip", "install", "--quiet", "--no-index", "--no-deps",
            "--no-build-isolation", "--no-cache-dir", "--ignore-installed", *what)

    def follow(self, heading, then, first=""):
        where = f"import slim_stream; assert slim_stream.__file__.startswith({self.env!r})"
        return self.python("\n".join([first, recipe(heading), where, then]),
                           self.env + "/bin/python")

    def write_parts(self):
        pairs = random_pairs(9, 2000, 40_000)
        table = pa.table({"day": pairs[0] % 3, "follower": pairs[0], "followed": pairs[1]})
        pq.write_to_dataset(table, "edges", ["day"])
        return pairs

    def test_the_first_lines(self):
        edges = self.write_parts().shape[1]
        self.assertLess(float(self.follow("# Python", "print(report['pagerank.kl'])")), 0.05)
        self.assertEqual(pq.read_metadata("small.parquet").num_rows, round(0.3 * edges))

    def test_parquet_and_duckdb(self):
        degrees = np.bincount(self.write_parts().ravel())
        id, degree = map(float, self.follow("### A folder", "print(*hubs[0])").split())
        self.assertEqual(id, degrees.argmax())
        self.assertAlmostEqual(degree / degrees.max(), 1, delta=0.2)

    def test_fewer_nodes(self):
        nodes, accuracy = self.follow("## Fewer nodes", "print(small.num_nodes, accuracy)",
                                      SAVE_DATA).split()
        self.assertEqual(nodes, "40")
        self.assertGreater(float(accuracy), 0.9)

    def test_features_larger_than_memory(self):
        self.write_communities()
        printed = self.follow("### Features larger", "print(data.validate(), len(x), len(back))")
        self.assertEqual(printed, "True 40 800\n")

    def test_a_gcn(self):
        printed = self.follow("### A GCN", "print(small.num_edges / data.num_edges, accuracy)",
                              SAVE_DATA)
        share, accuracy = map(float, printed.split())
        self.assertAlmostEqual(share, 0.3, delta=0.001)
        self.assertGreater(accuracy, 0.9)

    def write_communities(self):
        """Four, with features that alone would get fewer than half of the labels right."""
        random, y = np.random.default_rng(1), np.arange(800) // 200
        linked = random.random((800, 800)) < np.where(y[:, None] == y, 0.2, 0.005)
        np.savetxt("edges.tsv", np.argwhere(np.triu(linked, 1)), "%d", "\t")
        np.save("x.npy", (np.eye(4)[y] + 1.5 * random.normal(size=(800, 4))).astype(np.float32))
        np.save("y.npy", y)
        np.save("train_mask.npy", random.random(800) < 0.3)

    def test_graphsage_from_disk(self):
        self.write_communities()
        printed = self.follow("## Mini-batch GraphSAGE", "print(accuracy)", SEEDED)
        self.assertGreater(float(printed), 0.9)
        self.assertIn("graph.slim.index", self.listing())

    def test_link_prediction(self):
        self.write_communities()
        auc, tested, leaked = self.follow("## Link prediction", """
links = np.hstack(held_out)
print(auc, links.shape[1] / whole.edges, small.mask(np.hstack([links, *targets]))[0].sum())
""", SEEDED).split()
        self.assertGreater(float(auc), 0.75)  # Knowing the communities would give 0.84.
        self.assertAlmostEqual(float(tested), 0.1, delta=0.01)
        self.assertEqual(leaked, "0")

    def test_pandas_and_scipy(self):
        origin, destination = np.char.add("A", random_pairs(10).astype(str))
        pandas.DataFrame({"year": 2024, "origin": origin, "destination": destination,
                          "passengers": 100}).to_csv("flights.csv", index=False)
        self.assertEqual(self.follow("### pandas", "print(components, busiest.index[0])"), "1 A0\n")


if __name__ == "__main__":
    main()
