"""One, two and three ranks on this machine, over shared memory and loopback."""
import json
import os
import random

import harness
import injection
from ranks import needs_mpi, run_ranks


@needs_mpi
class Ranks(injection.Case):
    def mpi(self, ranks, *arguments, code=0, program="slim-stream", faults=None):
        """`faults` gives the injector's settings for a rank's number."""
        command = [harness.BIN / program, *arguments, *["--mpi"] * (program == "slim-stream")]
        commands = []
        for rank in range(ranks):
            settings = injection.environment(**faults(rank)) if faults else {}
            changed = [f"{name}={value}" for name, value in settings.items()
                       if os.environ.get(name) != value]
            commands.append(["env", *changed, *command])
        return run_ranks(self, commands, code)

    def messages(self, done):
        return [line for line in done.stderr.splitlines() if line.startswith("slim-stream:")]

    def same_store(self, ranks, *arguments):
        self.slim(*arguments, "-o", "one.slim", "--force")
        result = json.loads(self.mpi(ranks, *arguments, "-o", "many.slim", "-f", "--json").stdout)
        self.assertEqual(self.store_bytes("many.slim"), self.store_bytes("one.slim"))
        self.assertEqual([name for name in self.listing() if name.startswith(".")], [])
        self.assertEqual(len(result["ranks"]), ranks)
        return result

    def test_stores_are_those_of_one_process(self):
        self.slim("generate", "rmat:scale=20,edge-factor=1", "-o", "in.el")
        for ranks in [1, 2, 3]:
            result = self.same_store(ranks, "compress", "in.el", "--scheme", "uniform:keep=0.9",
                                     "--scheme", "spectral:keep=0.8",
                                     "--scheme", "triangle:p=0.5,mode=all", "--memory", "64M")
            for rank in result["ranks"]:
                self.assertGreater(rank["edges"], 100000)
                self.assertEqual(rank["bytes_sent"] > 0, ranks > 1)
                if not harness.SANITIZED:
                    self.assertLess(rank["peak_memory_bytes"], 64 << 20)

    def test_part_files_of_names_and_weights(self):
        draw = random.Random(1)
        (self.dir / "parts").mkdir()
        for part in range(4):
            self.write(f"parts/part-{part:05}.csv", "source,target,weight\n" + "".join(
                f"v{draw.randrange(300000)},v{draw.randrange(300000)},{draw.randrange(1, 9)}\n"
                for _ in range(50000)))
        result = self.same_store(3, "import", "parts", "--directed")
        self.assertEqual(result["edges_read"], 200000)
        self.assertEqual(sorted(rank["edges"] for rank in result["ranks"]), [50000, 50000, 100000])

    def test_a_kernel_of_ones_own(self):
        self.slim("generate", "grid:rows=600", "-o", "in.el")
        for ranks in [1, 3]:
            self.mpi(ranks, "in.el", f"{ranks}.slim", program="example-ranks")
        self.assertEqual(self.store_bytes("3.slim"), self.store_bytes("1.slim"))
        self.assertAlmostEqual(self.json("info", "3.slim")["edges"], 600 * 599, delta=3000)

    def test_estimates_and_grades_are_those_of_one_process(self):
        self.slim("generate", "rmat:scale=11", "-o", "in.el")
        self.slim("import", "in.el", "--directed", "-o", "in.slim")
        self.slim("compress", "in.slim", "-o", "out.slim", "--scheme", "spectral:keep=0.5")
        self.slim("compress", "in.slim", "-o", "other.slim", "--scheme", "uniform:keep=0.5")
        for command, keys in [(["run", "triangles", "out.slim", "--top", "3"], ["estimate", "top"]),
                              (["run", "strengths", "out.slim"], ["estimate"]),
                              (["check", "in.slim", "out.slim"], ["grade", "grade_reason"]),
                              (["check", "out.slim", "other.slim"], ["grade", "foreign_edges"])]:
            alone = self.json(*command)
            together = json.loads(self.mpi(3, *command, "--json").stdout)
            self.assertEqual([together[key] for key in keys], [alone[key] for key in keys])

    def test_results_are_those_of_one_process(self):
        self.slim("generate", "rmat:scale=15", "-o", "in.slim")
        self.slim("compress", "in.slim", "-o", "out.slim", "--scheme", "spectral:keep=0.5")
        check = ["check", "in.slim", "out.slim", "--json",
                 "--algorithms", "degrees,pagerank,components,triangles"]

        def metrics(output):
            return {(algorithm, name): value
                    for algorithm, found in json.loads(output)["results"].items()
                    for name, value in found.items()
                    if "second" not in name and "speed" not in name}

        self.assertEqual(metrics(self.mpi(3, *check).stdout), metrics(self.slim(*check).stdout))
        self.slim("run", "pagerank", "out.slim", "-o", "one.txt")
        self.mpi(2, "run", "pagerank", "out.slim", "-o", "many.txt")
        self.assertEqual((self.dir / "many.txt").read_text(), (self.dir / "one.txt").read_text())

    def test_a_failing_rank_gives_one_message_and_no_output(self):
        self.write("in.el", "".join(f"{i} {i + 1}\n" for i in range(600000)) + "7\n8 9\n")
        messages = self.messages(self.mpi(3, "import", "in.el", "-o", "out.slim", code=1))
        self.assertEqual(len(messages), 1)
        self.assertRegex(messages[0], r"rank 2: in\.el.*600,?001")
        self.assertEqual(self.listing(), ["in.el"])

    def test_ranks_on_one_machine_share_its_memory_and_cores(self):
        self.write("in.el", "1 2\n")

        def defaults(cgroup_of, machine_of=lambda rank: "one", **variables):
            limits = self.machine({"/sys/fs/cgroup/job/memory.max": 1800 << 20,
                                   "/sys/fs/cgroup/job/0/memory.max": 400 << 20,
                                   "/sys/fs/cgroup/job/0/cpu.max": "100000 100000"})

            def faults(rank):
                own = self.machine({"/proc/self/cgroup": f"0::{cgroup_of(rank)}",
                                    "/proc/sys/kernel/random/boot_id": machine_of(rank)})
                os.symlink(limits["FAULT_ROOT"] + "/sys", own["FAULT_ROOT"] + "/sys")
                return {**own, "FAULT_CORES": 6, **variables}

            done = self.mpi(3, "import", "in.el", "-o", "out.slim", "-f", "--json", faults=faults)
            return [(rank["memory_budget_bytes"] >> 20, rank["threads"])
                    for rank in json.loads(done.stdout)["ranks"]]

        self.assertEqual(defaults(lambda rank: f"/job/{rank}"), [(200, 1), (300, 2), (300, 2)])
        self.assertEqual(defaults(lambda rank: "/job", machine_of=lambda rank: rank // 2),
                         [(450, 3), (450, 3), (900, 6)])
        self.assertEqual(defaults(lambda rank: "/", SLURM_MEM_PER_NODE=1200), [(200, 2)] * 3)

    def test_ranks_whose_locks_do_not_meet_spare_each_other(self):
        self.slim("generate", "rmat:scale=18,edge-factor=2", "-o", "in.el")
        command = ["compress", "in.el", "--scheme", "spectral:keep=0.5", "-o"]
        self.slim(*command, "one.slim")
        self.mpi(3, *command, "many.slim", faults=lambda rank: self.node(rank))
        self.assertEqual(self.store_bytes("many.slim"), self.store_bytes("one.slim"))
        self.assertEqual(self.listing(), ["in.el", "many.slim", "one.slim"])

    def test_the_rest_is_refused_by_name_before_any_input_is_read(self):
        for name, arguments in [("spanner", ["compress", "no.el", "-o", "x",
                                             "--scheme=spanner:k=2"]),
                                ("export", ["export", "no.slim", "-o", "x.el"]),
                                ("cores", ["run", "cores", "no.el"])]:
            messages = self.messages(self.mpi(2, *arguments, code=2))
            self.assertEqual(len(messages), 1)
            self.assertRegex(messages[0], f"{name}.* is not distributed")


if __name__ == "__main__":
    harness.main()
