"""Full disks and kills while the values of vertices, tiles and forests are in scratch space."""
import os
import shutil
import signal

import harness
import injection
import sparse_graph

GRAPH = sparse_graph.matrix_market(40_000_000, 150_000, 500_000)
TIGHT = ["--memory", "64M", "--threads", "2", "--scratch", "scratch"]
CHAIN = ["compress", "in.slim", "-o", "out.slim", "--scheme", "spectral:keep=0.9",
         "--scheme", "uniform:keep=0.6,connected=yes", "--scheme", "balanced:keep=0.8"]
COMPONENTS = ["run", "components", "in.slim"]


class ScratchFaults(injection.Case):
    def setUp(self):
        super().setUp()
        self.slim("import", "-", "--from", "mtx", "-o", "in.slim", input=GRAPH)
        (self.dir / "scratch").mkdir()

    def each_fault(self, command, fault, growth=3):
        """Spoils ever later writes to scratch files, until the job ends before the fault is due."""
        at = 1
        while result := self.inject([*command, *TIGHT], fault, at=at, match="spill"):
            yield result
            at *= growth
        self.assertGreater(at, 9)

    def test_a_full_disk_names_the_scratch_folder_and_leaves_nothing(self):
        for command in COMPONENTS, ["run", "mst", "in.slim"], CHAIN:
            for code, messages in self.each_fault(command, "fail"):
                self.assertEqual(code, 1, messages)
                self.assertRegex(messages, "a temporary file in .*scratch: No space left")
                self.assertEqual(self.listing() + os.listdir(self.dir / "scratch"),
                                 ["in.slim", "scratch"])

    def test_a_job_that_is_killed_again_and_again_resumes_to_the_same_bytes(self):
        self.slim(*CHAIN, "--memory", "4G")
        expected = self.content("out.slim")
        shutil.rmtree(self.dir / "out.slim")
        said = ""
        for code, messages in self.each_fault([*CHAIN, "--resume"], "kill", growth=2):
            self.assertEqual(code, -signal.SIGKILL, messages)
            self.assertNotIn("out.slim", self.listing())
            said += messages
        self.assertRegex(said, "resuming: spectral.* was finished")
        self.assertEqual(self.content("out.slim"), expected)
        self.assertEqual(self.listing() + os.listdir(self.dir / "scratch"),
                         ["in.slim", "out.slim", "scratch"])


if __name__ == "__main__":
    harness.main()
