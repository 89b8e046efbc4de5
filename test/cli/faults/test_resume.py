"""--resume after a kill, a signal or a failure at chosen moments."""
import os
import shutil
import signal

import harness
import injection

COMMAND = ["compress", "in.el", "-o", "out.slim", "--scheme", "uniform:keep=0.9",
           "--scheme", "spectral:keep=0.5"]


class Resume(injection.Case):
    def setUp(self):
        super().setUp()
        self.slim("generate", "grid:rows=2,columns=200000", "-o", "in.el")
        self.slim(*COMMAND)
        self.expected = self.content("out.slim")
        shutil.rmtree(self.dir / "out.slim")

    def kill_in_last_stage(self):
        """Dies in the second scheme, with two of its four shards finished."""
        self.assertIsNotNone(self.inject(COMMAND, "kill", at=6, match="step-2.shards/"))
        self.assertNotIn("out.slim", self.listing())

    def finish(self, *flags, same=True):
        messages = self.slim(*COMMAND, *flags).stderr
        self.assertEqual(self.content("out.slim") == self.expected, same)
        self.assertEqual(self.listing(), ["in.el", "out.slim"])
        return messages

    def test_the_import_the_stages_and_the_shards_are_reused(self):
        self.kill_in_last_stage()
        messages = self.finish("--resume", "--threads", 1, "--memory", "64M")
        self.assertIn("resuming: the import was finished", messages)
        self.assertRegex(messages, "resuming: uniform.* was finished")
        self.assertIn("resuming: 2 of 4 shards of spectral were finished", messages)

    def stop_in_last_stage(self, number, *flags):
        job = self.paused([*COMMAND, *flags], "step-2.shards/", at=6)
        job.send_signal(number)
        job.send_signal(signal.SIGCONT)
        self.assertEqual(job.wait(timeout=120), -number)
        return job.stderr.read()

    def test_with_the_flag_the_work_survives_a_signal(self):
        for number in [signal.SIGTERM, signal.SIGHUP]:
            self.assertRegex(self.stop_in_last_stage(number, "--resume"),
                             r"the finished work stays in .*\.slim-job-")
            self.assertEqual([name[:10] for name in self.listing()], [".slim-job-", "in.el"])
            self.assertRegex(self.finish("--resume"), "resuming: uniform.* was finished")
            shutil.rmtree(self.dir / "out.slim")

    def test_without_the_flag_a_signal_frees_the_work(self):
        self.stop_in_last_stage(signal.SIGTERM)
        self.assertEqual(self.listing(), ["in.el"])

    def test_with_the_flag_the_work_survives_a_full_disk(self):
        self.assertEqual(self.inject([*COMMAND, "--resume"], "fail", match="rename")[0], 1)
        self.assertRegex(self.finish("--resume"), "resuming: spectral.* was finished")

    def test_a_job_that_finished_nothing_leaves_nothing(self):
        self.write("in.el", "1 2\n3 4\n5\n")
        self.slim(*COMMAND, "--resume", code=1)
        self.assertEqual(self.listing(), ["in.el"])

    def test_damaged_work_is_done_again(self):
        self.kill_in_last_stage()
        kept = list(self.dir.glob(".slim-job-*/**/edges-00001.blocks"))
        self.assertEqual(len(kept), 3)
        for path in kept:
            content = bytearray(path.read_bytes())
            content[100] ^= 1
            path.write_bytes(content)
        self.assertIn("cannot be reused", self.finish("--resume"))

    def test_with_nothing_to_reuse_it_starts_afresh(self):
        self.assertIn("nothing to resume; starting afresh", self.finish("--resume"))

    def test_a_changed_input_is_named(self):
        self.kill_in_last_stage()
        with open(self.dir / "in.el", "a") as file:
            file.write("1 400001\n")
        self.assertIn("the input changed", self.finish("--resume", same=False))

    def test_changed_options_are_named(self):
        for change in [["--seed", 5], ["--directed"]]:
            self.kill_in_last_stage()
            self.assertIn("the options changed", self.finish("--resume", *change, same=False))
            shutil.rmtree(self.dir / "out.slim")

    def test_without_the_flag_leftovers_are_cleared(self):
        self.kill_in_last_stage()
        self.assertNotIn("resuming", self.finish())

    def test_an_output_that_exists_is_confirmed_and_never_replaced(self):
        self.finish()
        before = os.stat(self.dir / "out.slim").st_ino
        self.finish("--resume")
        done = self.slim(*COMMAND, "--resume", "--seed", 5, code=1)
        self.assertIn("is not what this command gives", done.stderr)
        self.assertEqual(os.stat(self.dir / "out.slim").st_ino, before)


if __name__ == "__main__":
    harness.main()
