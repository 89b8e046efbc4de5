"""Far more threads than cores, beside other jobs, so that the threads meet in many orders.

A race shows here as a result that differs from that of one thread.
"""
import concurrent.futures

import harness

SCHEMES = ["uniform:keep=0.5", "spectral:keep=0.5", "balanced:keep=0.4", "local-degree:keep=0.5",
           "local-similarity:keep=0.5", "triangle:p=0.5", "collapse:p=0.5", "low-degree:repeat=yes",
           "spanner:k=4", "summary:epsilon=0.1,iterations=3", "resistance:keep=0.5,rounds=3",
           "neighbours:k=2", "backbone:keep=0.5", "coarsen:keep=0.7", "affinity:keep=0.5",
           "routes:keep=0.5,trees=2", "miniature:vertices=2000", "shortcuts:vertices=20000"]
STRIPE = 1 << 17  # Vertices; see Stripes in src/traverse/pass/tile_order.cpp.
STRIPES = 4  # With fewer than three, an ordered pass takes no tiles and runs on one thread.
THREADS = [1, 5, 16, 33]


class Stress(harness.Case):
    def on_each_thread_count(self, job):
        with concurrent.futures.ThreadPoolExecutor(len(THREADS)) as pool:
            return list(pool.map(job, THREADS))

    def write_striped_graph(self, scale, edge_factor):
        """R-MAT with its ids spread over all stripes, so that each block has edges into each."""
        drawn = self.slim("generate", f"rmat:scale={scale},edge-factor={edge_factor}", "-o", "-")
        vertices = STRIPES * STRIPE
        ids = [int(word) * (vertices >> scale) + 1 for word in drawn.stdout.split()]
        pairs = {(max(pair), min(pair)) for pair in zip(ids[::2], ids[1::2]) if pair[0] != pair[1]}
        self.write("in.mtx", "%%MatrixMarket matrix coordinate pattern symmetric\n"
                   f"{vertices} {vertices} {len(pairs)}\n"
                   + "".join(f"{u} {v}\n" for u, v in pairs))
        self.slim("import", "in.mtx", "-o", "in.slim")
        info = self.json("info", "in.slim")
        self.assertEqual(info["vertices"], vertices)
        # Edges that pack into less than a byte each would get no tiles either.
        self.assertGreaterEqual(info["bytes"], info["edges"])

    def test_no_scheme_is_left_out(self):
        self.assertEqual({spec.partition(":")[0] for spec in SCHEMES},
                         {scheme["name"] for scheme in self.json("schemes")["schemes"]})

    def test_stores_do_not_depend_on_the_threads(self):
        self.write_striped_graph(scale=16, edge_factor=4)
        for scheme in SCHEMES:
            def compress(threads):
                self.slim("compress", "in.mtx", "-o", f"{threads}.slim", "--scheme", scheme, "-f",
                          "--threads", threads, "--memory", "64M" if threads == 1 else "4G")
                return self.store_bytes(f"{threads}.slim")

            alone, *crowded = self.on_each_thread_count(compress)
            self.assertTrue(all(store == alone for store in crowded), scheme)

    def test_results_do_not_depend_on_the_threads(self):
        self.slim("generate", "rmat:scale=14,edge-factor=8", "-o", "in.slim")
        self.compare_checks("--algorithms", "all")

    def test_results_of_tiled_passes_do_not_depend_on_the_threads(self):
        self.write_striped_graph(scale=14, edge_factor=8)
        self.compare_checks("--algorithms", "pagerank,ppr,propagation,laplacian,components,mst",
                            "--iterations", 3)

    def compare_checks(self, *options):
        self.slim("compress", "in.slim", "-o", "out.slim", "--keep", "0.5")

        def check(threads):
            found = self.json("check", "in.slim", "out.slim", *options,
                              "--threads", threads, "--memory", "4G")["results"]
            return {(algorithm, name): value
                    for algorithm, metrics in found.items() for name, value in metrics.items()
                    if "second" not in name and "speed" not in name}

        alone, *crowded = self.on_each_thread_count(check)
        for results in crowded:
            for key, value in alone.items():
                if isinstance(value, float):
                    slack = 1e-9 * (1 + abs(value))
                    self.assertAlmostEqual(results[key], value, delta=slack, msg=key)
                else:
                    self.assertEqual(results[key], value, key)


if __name__ == "__main__":
    harness.main()
