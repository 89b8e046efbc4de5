"""A budget that a refusal names is enough for the whole job, and the other steps need none."""
import re
import unittest

import numpy as np
import scipy.sparse

import harness
import injection
import scratch_use
import sparse_graph
from ranks import needs_mpi, run_ranks

SCHEMES_IN_MEMORY = ["local-similarity:keep=0.5", "triangle:p=0.5", "triangle:keep=0.9,mode=all",
                     "triangle:p=0.5,pick=fewest-triangles", "collapse:p=0.5",
                     "low-degree:max=8,repeat=yes", "spanner:k=4", "summary:iterations=2",
                     "affinity:keep=0.5", "routes:keep=0.5,trees=2"]
SCHEMES_IN_ANY_BUDGET = ["balanced:keep=0.5", "uniform:keep=0.5,connected=yes", "spectral:keep=0.5",
                         "spectral:keep=0.5,connected=yes", "local-degree:keep=0.5",
                         "low-degree:max=8", "neighbours:k=2", "backbone:keep=0.5"]
ALGORITHMS_IN_MEMORY = ["triangles", "clustering", "bfs", "diameter", "betweenness", "cores", "ldd",
                        "independent-set", "coloring", "sssp", "cut", "communities"]
THREADS = ["--threads", "2"]


def schemes(*specs):
    return [f"--scheme={spec}" for spec in specs]


class Case(injection.Case):
    VERTICES = 6_000_000

    def setUp(self):
        super().setUp()
        self.write("in.mtx", sparse_graph.matrix_market(self.VERTICES, 300, 2000))
        self.slim("import", "in.mtx", "-o", "in.slim")

    def named_budget(self, message):
        found = re.search(r"use --memory (\d+)M or more", message)
        self.assertTrue(found, message)
        return int(found[1])

    def within(self, mebibytes, *command):
        result = self.json(*command, *THREADS, "--memory", f"{mebibytes}M")
        if not harness.SANITIZED:
            self.assertLessEqual(result["peak_memory_bytes"], mebibytes << 20)
        return result

    def in_named_budget(self, *command):
        """Has the command refused in the least budget, and runs it in the one that is named."""
        refusal = self.slim(*command, *THREADS, "--memory", "64M", code=1).stderr
        return self.within(self.named_budget(refusal), *command)

    def same_bytes_in_the_least_budget(self, specs):
        for spec in specs:
            with self.subTest(spec):
                for mebibytes in 64, 2048:
                    self.within(mebibytes, "compress", "in.slim", "-o", f"{mebibytes}.slim", "-f",
                                *schemes(spec))
                self.assertEqual(self.store_bytes("64.slim"), self.store_bytes("2048.slim"))


class NamedBudgets(Case):
    def test_each_scheme_runs_in_the_budget_that_it_names(self):
        for spec in SCHEMES_IN_MEMORY:
            with self.subTest(spec):
                result = self.in_named_budget("compress", "in.slim", "-o", "out.slim", "-f",
                                              *schemes(spec))
                self.assertEqual(len(result["after"]["history"]), 1)

    def test_each_algorithm_runs_in_the_budget_that_it_names(self):
        for algorithm in ALGORITHMS_IN_MEMORY:
            with self.subTest(algorithm):
                result = self.in_named_budget("run", algorithm, "in.slim", "--samples", 2)
                self.assertEqual(result["algorithm"], algorithm)

    def test_a_chain_is_refused_before_its_first_stage(self):
        for chain in [("spectral:keep=0.9", "spanner:k=4"),
                      ("balanced:keep=0.9", "local-similarity:keep=0.5"),
                      ("spectral:keep=0.9", "low-degree:max=8,repeat=yes"),
                      ("uniform:keep=0.9", "triangle:p=0.5", "summary:iterations=2")]:
            with self.subTest(chain):
                command = ["compress", "in.slim", "-o", "out.slim", "-f", *schemes(*chain)]
                # A stage that ran would write edges, and so be killed.
                job = self.launch([*command, *THREADS, "--memory=64M"], "kill", match="edges-")
                refusal = job.communicate(timeout=600)[1]
                self.assertEqual(job.returncode, 1, refusal)
                self.assertIn(chain[-1].partition(":")[0] + " needs", refusal)
                result = self.within(self.named_budget(refusal), *command)
                self.assertEqual(len(result["after"]["history"]), len(chain))

    def test_a_chain_is_refused_for_a_directed_graph_before_its_first_stage(self):
        self.slim("import", self.write("arcs.el", "1 2\n2 3\n"), "-o", "arcs.slim", "--directed")
        for last in "spanner:k=4", "summary":
            command = ["compress", "arcs.slim", "-o", "out.slim", *schemes("uniform:keep=1", last)]
            job = self.launch(command, "kill", match="edges-")
            self.assertIn("needs an undirected graph", job.communicate(timeout=600)[1])
            self.assertEqual(job.returncode, 1)

    def test_the_default_check_skips_nothing_in_the_least_budget(self):
        self.within(64, "compress", "in.slim", "-o", "out.slim", "--keep", 0.5)
        result = self.within(64, "check", "in.slim", "out.slim", "--iterations", 2)
        self.assertEqual(result["skipped"], {})
        self.assertIn("kl", result["results"]["pagerank"])
        self.assertEqual({test["verdict"] for test in result["guarantees"]}, {"held"})

    def test_check_leaves_nothing_out_in_the_budget_that_it_names(self):
        for spec, algorithms in [("balanced:keep=0.5", "pagerank,triangles,bfs,cores"),
                                 ("spanner:k=4", "triangles,components")]:
            with self.subTest(spec):
                self.slim("compress", "in.slim", "-o", "out.slim", "-f", *schemes(spec))
                command = ["check", "in.slim", "out.slim", "--algorithms", algorithms,
                           "--samples", 2, "--iterations", 2]
                skipped = self.within(64, *command)["skipped"]
                self.assertIn("triangles", skipped)
                named, = {self.named_budget(reason) for reason in skipped.values()}
                result = self.within(named, *command)
                self.assertEqual(result["skipped"], {})
                self.assertCountEqual(result["results"], algorithms.split(","))
                self.assertEqual({test["verdict"] for test in result["guarantees"]}, {"held"})


class WideValues(Case):
    VERTICES = 1_500_000  # Enough for steps that keep dozens of bytes for each.

    def test_schemes_give_the_bytes_of_a_large_budget(self):
        self.same_bytes_in_the_least_budget(["resistance:keep=0.5,rounds=2", "coarsen:keep=0.5"])


class NarrowValues(Case):
    VERTICES = 12_000_000  # Four bytes for each are more than the least budget leaves.

    def test_schemes_give_the_bytes_of_a_large_budget(self):
        self.same_bytes_in_the_least_budget(SCHEMES_IN_ANY_BUDGET)

    def test_matchings_run_in_the_budget_that_they_name(self):
        for algorithm in "matching", "vertex-cover", "edge-cover":
            with self.subTest(algorithm):
                self.assertEqual(self.in_named_budget("run", algorithm, "in.slim")["value"],
                                 self.within(2048, "run", algorithm, "in.slim")["value"])

    @needs_mpi
    def test_ranks_without_room_for_the_vertices_give_the_bytes_of_one_process(self):
        command = ["compress", "in.slim", "--keep", "0.5", "-o"]
        self.within(2048, *command, "one.slim")
        run_ranks(self, 2 * [[harness.BIN / "slim-stream", *command, "two.slim", "--mpi",
                              "--memory", "64M"]])
        self.assertEqual(self.store_bytes("two.slim"), self.store_bytes("one.slim"))


@unittest.skipIf(harness.SANITIZED, "sanitizers take memory beyond the budget")
class Weights(harness.Case):
    def test_full_blocks_of_weights_stay_within_the_least_budget(self):
        draw = np.random.default_rng(1)
        ends = draw.integers(0, 2_000_000, (2, 5_000_000))
        matrix = scipy.sparse.coo_matrix((draw.lognormal(size=ends.shape[1]), ends),
                                         2 * [2_000_000])
        scipy.sparse.save_npz(self.dir / "in.npz", matrix, compressed=False)
        self.slim("import", "in.npz", "-o", "in.slim", "--undirected")
        for scheme in "balanced", "spectral", "coarsen:exact=yes":
            made = self.json("compress", "in.slim", "-fo", "out.slim", "--scheme", scheme,
                             "--keep=0.6", "--threads=16", "--memory=64M")
            self.assertLessEqual(made["peak_memory_bytes"], 64 << 20, scheme)


class ScratchNotice(harness.Case):
    def test_a_job_says_what_it_expects_unless_all_fits(self):
        self.write("in.mtx", sparse_graph.matrix_market(30_000_000, 3000, 20000))
        self.slim("import", "in.mtx", "-o", "in.slim")
        (self.dir / "my scratch").mkdir()
        for command in [["compress", "in.slim", "-o", "out.slim", "-f", "--scheme=spectral:p=0.2"],
                        ["run", "components", "in.slim"]]:
            with self.subTest(command[0]):
                command += ["--scratch", "my scratch", *THREADS, "--memory"]
                first = self.slim(*command, "64M").stderr.partition("\n")[0]
                found = re.fullmatch(r"note: expecting to use about ([\d.]+) MiB of scratch space "
                                     r"in .*my scratch", first)
                self.assertTrue(found, first)
                # Each keeps from 4 to 20 bytes for a vertex.
                self.assertTrue(4 <= float(found[1]) * 2**20 / 30_000_000 <= 24, first)
                self.assertNotIn("scratch space", self.slim(*command, "4G").stderr)


@unittest.skipIf(harness.SANITIZED, "graphs that spill take too long under sanitizers")
class ScratchEstimate(harness.Case):
    """A disk of the announced size is about enough, and not many times too large.

    The band is wide below, where the estimate allows for the worst graph and sampling may miss the
    peak. Each graph is large enough that the values for its vertices do not fit.
    """

    def generate(self, vertices, edges):
        self.slim("generate", f"uniform:vertices={vertices},edges={edges}", "-o", "in.slim")

    def compare(self, *command):
        with self.subTest(command):
            said, used = scratch_use.run_measured(self, *command, *THREADS, "--memory=64M")
            found = re.search(r"expecting to use about ([\d.]+) ([MG])iB of scratch space", said)
            self.assertTrue(found, f"{used} bytes were used without notice")
            estimate = float(found[1]) * {"M": 2**20, "G": 2**30}[found[2]]
            self.assertLessEqual(used, 1.25 * estimate)
            self.assertGreaterEqual(used, estimate / 5)

    def compare_schemes(self, *specs):
        for spec in specs:
            self.compare("compress", "in.slim", "-fo", "out.slim", *schemes(spec))

    def test_steps_with_a_few_bytes_for_each_vertex(self):
        self.generate(12_000_000, 3_000_000)
        self.compare_schemes("neighbours:k=1", "low-degree")
        self.compare("run", "components", "in.slim")
        self.compare("run", "pagerank", "in.slim", "--iterations=2")

    def test_spectral(self):
        self.generate(12_000_000, 3_000_000)
        self.compare_schemes("spectral:keep=0.5")

    def test_the_default_job_and_steps_that_sort_edges(self):
        self.generate(2_500_000, 4_000_000)
        self.compare_schemes("local-degree:keep=0.5", "backbone:keep=0.5",
                             "uniform:keep=0.7,connected=yes", "balanced:keep=0.7")
        self.compare("check", "in.slim", "out.slim", "--iterations=2")
        self.compare("run", "mst", "in.slim")

    def test_steps_with_dozens_of_bytes_for_each_vertex(self):
        self.generate(800_000, 1_600_000)
        self.compare_schemes("coarsen:keep=0.8", "resistance:keep=0.5,rounds=2")


if __name__ == "__main__":
    harness.main()
