"""Far more threads than cores, beside other jobs, so that the threads meet in many orders.

A race shows here as a result that differs from that of one thread.
"""
import concurrent.futures

import harness

SCHEMES = ["uniform:keep=0.5", "spectral:keep=0.5", "balanced:keep=0.4", "local-degree:keep=0.5",
           "local-similarity:keep=0.5", "triangle:p=0.5", "collapse:p=0.5", "low-degree:repeat=yes",
           "spanner:k=4", "summary:epsilon=0.1,iterations=3"]
THREADS = [1, 5, 16, 33]


class Stress(harness.Case):
    def on_each_thread_count(self, job):
        with concurrent.futures.ThreadPoolExecutor(len(THREADS)) as pool:
            return list(pool.map(job, THREADS))

    def test_stores_do_not_depend_on_the_threads(self):
        self.slim("generate", "rmat:scale=17,edge-factor=3", "-o", "in.el")
        for scheme in SCHEMES:
            def compress(threads):
                self.slim("compress", "in.el", "-o", f"{threads}.slim", "--scheme", scheme, "-f",
                          "--threads", threads, "--memory", "64M" if threads == 1 else "4G")
                return self.store_bytes(f"{threads}.slim")

            alone, *crowded = self.on_each_thread_count(compress)
            self.assertTrue(all(store == alone for store in crowded), scheme)

    def test_results_do_not_depend_on_the_threads(self):
        self.slim("generate", "rmat:scale=14,edge-factor=8", "-o", "in.slim")
        self.slim("compress", "in.slim", "-o", "out.slim", "--keep", "0.5")

        def check(threads):
            found = self.json("check", "in.slim", "out.slim", "--algorithms", "all",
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
