"""The default budget and threads under cgroups, which are mock files here, and under ulimit."""
import resource
import unittest

import harness
import injection

MIB = 1 << 20
POD = "/system.slice/containerd.service/kubepods-pod7.slice:cri-containerd:3fa9"


class Defaults(injection.Case):
    def defaults(self, membership, limits, **variables):
        """The budget in MiB and the threads, on a machine of 8 cores."""
        files = {f"/sys/fs/cgroup{name}": value for name, value in limits.items()}
        machine = self.machine({"/proc/self/cgroup": membership, **files}, FAULT_CORES=8)
        result = self.json("import", self.write("in.el", "1 2\n2 3\n"), "-o", "out.slim", "-f",
                           env=injection.environment(**machine, **variables))
        return result["memory_budget_bytes"] // MIB, result["threads"]

    def test_a_path_with_colons(self):
        self.assertEqual(self.defaults(f"0::{POD}", {f"{POD}/memory.max": 600 * MIB,
                                                     f"{POD}/cpu.max": "250000 100000"}), (300, 3))

    def test_the_least_limit_of_any_ancestor(self):
        limits = {"/a/memory.high": 400 * MIB, "/a/memory.max": 900 * MIB, "/a/cpu.max": "max 1000",
                  "/a/b/memory.high": "max", "/a/b/memory.max": 700 * MIB}
        self.assertEqual(self.defaults("0::/a/b", limits), (200, 8))

    def test_version_1(self):
        limits = {f"/memory{POD}/memory.limit_in_bytes": 800 * MIB,
                  "/memory/memory.limit_in_bytes": 9223372036854771712,
                  "/cpu,cpuacct/cpu.cfs_quota_us": -1, "/cpu,cpuacct/cpu.cfs_period_us": 100000,
                  f"/cpu,cpuacct{POD}/cpu.cfs_quota_us": 200000,
                  f"/cpu,cpuacct{POD}/cpu.cfs_period_us": 50000}
        self.assertEqual(self.defaults(f"5:memory:{POD}\n3:cpu,cpuacct:{POD}", limits), (400, 4))

    def test_a_container_that_sees_its_own_cgroup_as_the_root(self):
        limits = {"/memory/memory.limit_in_bytes": 500 * MIB}
        self.assertEqual(self.defaults("5:memory:/docker/3fa9", limits), (250, 8))

    def test_slurm(self):
        self.assertEqual(self.defaults("0::/", {}, SLURM_MEM_PER_CPU=200, SLURM_CPUS_PER_TASK=3),
                         (300, 3))


@unittest.skipIf(harness.SANITIZED, "the sanitizers map terabytes")
class AddressSpace(harness.Case):
    def test_the_main_job_runs_under_ulimit(self):
        self.slim("generate", "rmat:scale=14", "-o", "in.el")
        for kind, kibibytes, flags in [(resource.RLIMIT_AS, 4000000, []),
                                       (resource.RLIMIT_AS, 4000000, ["--threads", 64]),
                                       (resource.RLIMIT_AS, 4000000, ["--memory", "16G"]),
                                       (resource.RLIMIT_AS, 500000, []),
                                       (resource.RLIMIT_DATA, 1000000, [])]:
            def limit():
                resource.setrlimit(kind, (kibibytes << 10, kibibytes << 10))

            with self.subTest(kind=kind, kibibytes=kibibytes, flags=flags):
                done = self.slim("compress", "in.el", "-o", "out.slim", "--keep", "0.5", "-f",
                                 *flags, preexec_fn=limit)
                self.assertEqual("ulimit leaves room" in done.stderr, "--memory" in flags)
                self.slim("check", "in.el", "out.slim", *flags, preexec_fn=limit)


if __name__ == "__main__":
    harness.main()
