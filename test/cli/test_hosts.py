"""The default job under MPI on three hosts, over TCP and with a scratch disk each."""
import json
import os
import pathlib
import signal
import subprocess
import tempfile
import time
import unittest

import harness
import hosts
import injection
from ranks import needs_mpi

OBSTACLE = hosts.isolate() if __name__ == "__main__" else "this must be run as a script"
JOB = ["compress", "in.el", "--keep", "0.5", "--memory", "64M"]


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError
        time.sleep(0.02)


def state_of(process):
    try:
        return pathlib.Path(f"/proc/{process}/stat").read_text().rpartition(") ")[2][0]
    except OSError:
        return None


@needs_mpi
@unittest.skipIf(OBSTACLE, OBSTACLE)
class ThreeHosts(injection.Case):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory(prefix="slim-hosts-")
        cls.addClassCleanup(folder.cleanup)
        cls.hosts = hosts.Hosts(folder.name)

    def setUp(self):
        super().setUp()
        self.slim("generate", "rmat:scale=20,edge-factor=3", "-o", "in.el")
        self.edges = self.json(*JOB, "-o", "one.slim")["before"]["edges"]

    def start(self, *arguments, stop=None):
        """`stop` is a host that stops itself when it begins to write the scheme's shards."""
        preload = {"LD_PRELOAD": harness.BIN / "fault-injector.so", "FAULT": "stop", "FAULT_AT": 1,
                   "FAULT_MATCH": "step-1.shards/", "ASAN_OPTIONS": "verify_asan_link_order=0"}
        command = [harness.BIN / "slim-stream", *arguments, "--scratch", self.hosts.scratch,
                   "--mpi", "--json"]
        stopping = ["env", *[f"{name}={value}" for name, value in preload.items()], *command]
        job = self.hosts.mpirun([stopping if name == stop else command for name in hosts.NAMES],
                                cwd=self.dir, text=True, stdout=subprocess.PIPE,
                                stderr=subprocess.PIPE)
        self.addCleanup(job.kill)
        return job

    def stopped_rank(self, job, host):
        def stopped():
            return [process for process in self.hosts.processes(host) if state_of(process) == "T"]

        wait_until(lambda: stopped() or job.poll() is not None)
        if job.poll() is not None:
            self.finish(job)
        return stopped()[0]

    def finish(self, job, fails=False):
        result, messages = job.communicate(timeout=300)
        self.assertEqual(job.returncode != 0, fails, messages)
        wait_until(lambda: not any(map(self.hosts.processes, hosts.NAMES)))
        return None if fails else json.loads(result), messages

    def assert_done(self):
        self.assertEqual(self.store_bytes("out.slim"), self.store_bytes("one.slim"))
        self.assertEqual(self.listing(), ["in.el", "one.slim", "out.slim"])
        self.assertEqual(self.hosts.scratch_folders(), [])

    def assert_resumes(self):
        self.assertNotIn("out.slim", self.listing())
        _, messages = self.finish(self.start(*JOB, "-o", "out.slim", "--resume"))
        self.assertIn("resuming: the import was finished", messages)
        self.assert_done()

    def test_the_job_gives_the_bytes_of_one_process(self):
        before = self.hosts.bytes_sent()
        result, _ = self.finish(self.start(*JOB, "-o", "out.slim"))
        self.assert_done()
        counted = sum(rank["bytes_sent"] for rank in result["ranks"])
        on_wire = self.hosts.bytes_sent() - before
        print(f"{counted / self.edges:.2f} bytes an edge, {on_wire / self.edges:.2f} on the wire")
        self.assertTrue(0 < counted < on_wire < 1.2 * counted)

        # Without an output, the shared stores go to the working directory.
        check = ["check", "in.el", "out.slim", "--algorithms", "degrees"]
        found, expected = [{name: value for name, value in result["results"]["degrees"].items()
                            if "second" not in name and "speed" not in name}
                           for result in [self.finish(self.start(*check))[0], self.json(*check)]]
        self.assertEqual(found, expected)
        self.assert_done()

    def test_a_killed_rank_ends_the_job_and_it_resumes(self):
        job = self.start(*JOB, "-o", "out.slim", "--resume", stop="host2")
        os.kill(self.stopped_rank(job, "host2"), signal.SIGKILL)
        self.assertRegex(self.finish(job, fails=True)[1], "rank 2 .* signal 9")
        self.assert_resumes()

    def test_a_cut_link_ends_the_job_and_it_resumes(self):
        job = self.start(*JOB, "-o", "out.slim", "--resume", "--mpi-timeout", 4, stop="host1")
        rank = self.stopped_rank(job, "host1")
        self.hosts.set_link("host1", up=False)
        self.addCleanup(self.hosts.set_link, "host1", up=True)
        os.kill(rank, signal.SIGCONT)
        wait_until(lambda: job.poll() is not None and state_of(rank) in [None, "Z"])
        for daemon in self.hosts.processes("host1"):  # Open MPI's, which waits for mpirun.
            os.kill(daemon, signal.SIGKILL)
        self.hosts.set_link("host1", up=True)
        self.assertRegex(self.finish(job, fails=True)[1],
                         r"rank \d on host\d has heard nothing from rank 1 on host1 for 4 s")
        self.assert_resumes()

    def test_one_process_resumes_the_work_of_the_hosts(self):
        job = self.start(*JOB, "-o", "out.slim", stop="host0")
        os.kill(self.stopped_rank(job, "host0"), signal.SIGKILL)
        self.finish(job, fails=True)
        done = self.slim(*JOB, "-o", "out.slim", "--resume",
                         "--scratch", self.hosts.folder / "host0")
        self.assertIn("resuming: the import was finished", done.stderr)
        self.assert_done()


if __name__ == "__main__":
    harness.main()
