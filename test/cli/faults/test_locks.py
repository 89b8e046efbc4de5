"""Jobs on the nodes of a cluster, where one's locks may not show on another."""
import os
import signal

import harness
import injection

LOCAL = ["nfs4 rw,local_lock=flock", "nfs rw,nolock,local_lock=all", "lustre rw,localflock",
         "gpfs rw"]
SHARED = ["nfs4 rw,local_lock=none", "lustre rw,flock"]


def compress(output, *flags):
    return ["compress", "in.el", "-o", output, "--scheme", "spectral:keep=0.5", *flags]


class Nodes(injection.Case):
    def setUp(self):
        super().setUp()
        self.slim("generate", "rmat:scale=10", "-o", "in.el")

    def run_on(self, node, command, code=0):
        return self.slim(*command, code=code, env=injection.environment(**node)).stderr

    def work_folders(self):
        return list(self.dir.glob(".slim-work-*"))

    def go_on(self, job):
        job.send_signal(signal.SIGCONT)
        return job.wait(timeout=120)

    def test_a_live_job_keeps_its_scratch_folder(self):
        pairs = [(self.node("a", mount), self.node("b", mount)) for mount in LOCAL]
        pairs.append((self.node("a", "ext4 rw"), self.node("b", SHARED[0])))  # The NFS server.
        pairs += [(self.node("a", locks=locks),) * 2 for locks in ["own", "none"]]
        for here, there in pairs:
            first = self.paused(compress("a.slim", "-f"), "step-1", **here)
            self.run_on(there, compress("b.slim", "-f"))
            self.assertEqual(self.go_on(first), 0)
            self.assertEqual(self.content("a.slim"), self.content("b.slim"))
            self.assertEqual(self.listing(), ["a.slim", "b.slim", "in.el"])

    def test_a_dead_jobs_folder_is_cleared_by_a_node_that_can_tell(self):
        pairs = [(self.node("a", mount), self.node("b", mount)) for mount in SHARED]
        pairs += [(self.node("a", locks=locks),) * 2 for locks in ["own", "none"]]
        for here, there in pairs:
            self.inject(compress("a.slim", "-f"), "kill", match="step-1", **here)
            self.assertEqual(len(self.work_folders()), 1)
            self.run_on(there, compress("a.slim", "-f"))
            self.assertEqual(self.listing(), ["a.slim", "in.el"])

    def test_an_old_folder_of_another_node_is_pointed_out(self):
        self.inject(compress("a.slim"), "kill", match="step-1", **self.node("a"))
        self.assertNotIn(".slim-work", self.run_on(self.node("b"), compress("b.slim")))
        os.utime(self.work_folders()[0], (0, 0))
        self.assertRegex(self.run_on(self.node("b"), compress("c.slim")),
                         r"\.slim-work-\w+ belongs to process \d+")
        self.assertEqual(len(self.work_folders()), 1)

    def test_a_job_resumes_on_another_node(self):
        self.inject(compress("a.slim"), "kill", match="step-1", **self.node("a"))
        self.assertIn("the import was finished",
                      self.run_on(self.node("b"), compress("a.slim", "--resume")))

    def test_an_output_is_taken_from_a_live_job_only_on_request_and_stays_whole(self):
        self.slim(*compress("expected.slim", "--seed=2"))
        first = self.paused(compress("a.slim"), "/new/manifest", **self.node("a"))
        self.assertIn("another job is writing",
                      self.run_on(self.node("a"), compress("a.slim", "-f"), code=1))
        self.assertIn(f"process {first.pid} on",
                      self.run_on(self.node("b"), compress("a.slim"), code=1))
        second = self.paused(compress("a.slim", "-f", "--seed=2"), "/new/manifest",
                             **self.node("b"))
        self.assertEqual(self.go_on(first), 1)
        self.assertIn("another job has taken over a.slim", first.stderr.read())
        self.assertEqual(self.go_on(second), 0)
        self.assertEqual(self.content("a.slim"), self.content("expected.slim"))
        self.assertEqual(self.listing(), ["a.slim", "expected.slim", "in.el"])


if __name__ == "__main__":
    harness.main()
