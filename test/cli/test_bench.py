"""bench/run.py at a tiny scale. No time is judged here."""
import json
import subprocess
import sys
import unittest

from harness import BIN, SANITIZED, SOURCE, Case, main


@unittest.skipIf(SANITIZED, "sanitizers take memory beyond the budget")
class Bench(Case):
    def bench(self, *arguments, code=0):
        done = subprocess.run(
            [sys.executable, SOURCE / "bench/run.py", *arguments, "--scale", "8", "--repeats", "1",
             "--program", BIN / "slim-stream", "--work", ".", "--json", "results.json"],
            cwd=self.dir, capture_output=True, text=True, timeout=600)
        self.assertEqual(done.returncode, code, done.stdout + done.stderr)
        results = json.loads((self.dir / "results.json").read_text())["results"]
        self.assertEqual(done.stdout.count("\n| "), 1 + len(results))
        return results

    def test_every_job_runs_within_its_budget_and_leaves_nothing(self):
        self.write("real.csv", "from,to\na,b\nb,c\nc,a\nc,d\nd,d\n")
        results = self.bench("all", "--graph", "real.csv")
        self.assertGreater(len(results), 40)
        for result in results:
            self.assertLess(2**20, result["run"]["peak_memory"])
            self.assertLess(result["run"]["peak_memory"], result["budget_mib"] * 2**20)
        self.assertEqual(self.listing(), ["real.csv", "results.json"])

    def test_the_choice_for_each_task_is_measured_on_each_graph(self):
        self.slim("generate", "rmat:scale=9", "-o", "g.el")
        done = subprocess.run(
            [sys.executable, SOURCE / "bench/task_choice.py", "g.el 0.5 --directed",
             "g.el 0.5 --bipartite", "--seeds=2", "--program", BIN / "slim-stream", "--work", "."],
            cwd=self.dir, capture_output=True, text=True, timeout=600)
        self.assertEqual((done.stderr, done.stdout.count("\n| ")), ("", 1 + 2 * 5))
        self.assertEqual(done.returncode, "(behind)" in done.stdout)
        self.assertIn("| Recall at 20", done.stdout)

    def test_a_failing_job_does_not_stop_the_next(self):
        self.write("converter", "#!/bin/sh\necho out of order >&2\nexit 9\n")
        (self.dir / "converter").chmod(0o755)
        failed, passed = self.bench("import", "import-sort", "--peers", ".", code=1)
        self.assertEqual(failed["verdict"], "FAILED")
        self.assertIn("out of order", failed["failure"])
        self.assertEqual(passed["speedup"],
                         passed["baseline"]["seconds"] / passed["run"]["seconds"])


if __name__ == "__main__":
    main()
