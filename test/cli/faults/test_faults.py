"""Full disks, kills, signals, and jobs that get in each other's way."""
import array
import fcntl
import itertools
import os
import resource
import shutil
import signal
import subprocess
import termios
import time

import harness
import injection

SCHEMES = ["--scheme", "uniform:keep=0.9", "--scheme", "spectral:keep=0.5"]


class EachCallInTurn(injection.Case):
    def restore(self, name, content):
        path = self.dir / name
        shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)
        if isinstance(content, dict):
            path.mkdir()
            for file, data in content.items():
                (path / file).write_bytes(data)
        elif content:
            path.write_bytes(content)

    def each_fault(self, output, fault, replacing, plain=False):
        """Yields each faulty run's exit code and messages, and what a sound run writes."""
        self.slim("generate", "rmat:scale=7", "-o", "in.el", "--force")
        self.command = ["compress", "in.el", "-o", output, *SCHEMES, "--force"]
        self.slim(*self.command, "--seed", 2)
        old = self.content(output) if replacing else None
        self.slim(*self.command)
        new = self.content(output)
        for at in itertools.count(1):
            self.restore(output, old)
            result = self.inject(self.command, fault, at=at, plain=plain)
            if result is None:
                self.assertGreater(at, 20)
                self.assertEqual(self.content(output), new)
                return
            self.assertIn(self.content(output), [old, new], result[1])
            yield *result, new

    def test_a_failed_call_is_an_error_that_leaves_nothing_behind(self):
        for output, replacing, plain in [("out.slim", False, False), ("out.slim", True, False),
                                         ("out.slim", True, True), ("out.tsv.gz", True, False)]:
            self.restore("out.slim", None)
            for code, messages, new in self.each_fault(output, "fail", replacing, plain):
                self.assertEqual(code, 1, messages)
                self.assertRegex(messages, rf"cannot \w+ .*({self.dir}|out\.).*No space left")
                self.assertLessEqual(set(self.listing()), {"in.el", output}, messages)
                if self.content(output) == new:  # Only the flush of its name comes later.
                    self.assertIn(f"injected: fsync {self.dir}\n", messages)

    def test_after_a_kill_the_output_is_whole_and_resume_ends_the_job(self):
        for replacing in [False, True]:
            for code, messages, new in self.each_fault("out.slim", "kill", replacing):
                self.assertEqual(code, -signal.SIGKILL)
                self.slim(*self.command[:None if replacing else -1], "--resume")
                self.assertEqual(self.content("out.slim"), new, messages)
                self.assertEqual(self.listing(), ["in.el", "out.slim"], messages)

    def test_without_an_atomic_exchange_the_next_job_restores_the_old_store(self):
        self.slim("generate", "rmat:scale=7", "-o", "out.slim")
        old = self.content("out.slim")
        command = ["generate", "grid:rows=5", "-o", "out.slim"]
        self.inject([*command, "--force"], "kill", at=2, match="rename", plain=True)
        self.assertIn("exists", self.slim(*command, code=1).stderr)
        self.assertEqual(self.content("out.slim"), old)


class LargeJobs(injection.Case):
    SPILLS = ["generate", "rmat:scale=19", "-o", "big.slim", "--memory", "64M"]

    def test_a_full_disk_while_sorting_names_the_scratch_folder(self):
        (self.dir / "my scratch").mkdir()
        code, messages = self.inject([*self.SPILLS, "--scratch", "my scratch"], "fail", at=5,
                                     match="spill")
        self.assertEqual(code, 1)
        self.assertIn(f"a temporary file in {self.dir}/my scratch: No space left", messages)
        self.assertEqual(self.listing() + os.listdir(self.dir / "my scratch"), ["my scratch"])

    def test_signals_stop_the_job_and_free_the_scratch_space(self):
        for number, match in [(signal.SIGINT, "spill"), (signal.SIGTERM, "edges-00000")]:
            job = self.paused(self.SPILLS, match)
            self.assertNotEqual(self.listing(), [])
            job.send_signal(number)
            job.send_signal(signal.SIGCONT)
            self.assertEqual(job.wait(timeout=120), -number)
            self.assertEqual(self.listing(), [])

    def test_a_signal_stops_a_job_that_waits_on_a_silent_pipe(self):
        with subprocess.Popen([harness.BIN / "slim-stream", "import", "-", "-o", "out.slim"],
                              cwd=self.dir, stdin=subprocess.PIPE) as job:
            job.stdin.write(b"1 2\n" * 100000)  # More than a pipe holds, so the job has begun.
            job.stdin.flush()
            job.terminate()
            self.assertEqual(job.wait(timeout=120), -signal.SIGTERM)
        self.assertEqual(self.listing(), [])

    def test_many_shards_need_few_open_files(self):
        def limit():
            resource.setrlimit(resource.RLIMIT_NOFILE, (64, 64))

        crowd = ["--threads", 32, "--memory", "2G"]
        self.slim("generate", "grid:rows=1,columns=9000000", "-o", "path.slim", *crowd,
                  preexec_fn=limit)
        self.assertGreater(len(os.listdir(self.dir / "path.slim")), 64)
        # One block to a shard, so that every block in flight is from another file.
        self.slim("compress", "path.slim", "-o", "thin.slim", "--scheme", "uniform:keep=0.2",
                  *crowd, preexec_fn=limit)
        for command in [["compress", "thin.slim", "-o", "out.slim", *SCHEMES],
                        ["compress", "thin.slim", "-o", "out.el",
                         "--scheme", "balanced:keep=0.5,connected=no"],
                        ["check", "thin.slim", "out.slim", "--algorithms", "degrees,components"]]:
            self.slim(*command, *crowd, preexec_fn=limit)

    def test_a_store_that_is_cut_short_while_mapped_is_named(self):
        self.slim("generate", "rmat:scale=14", "-o", "in.slim")
        job = self.paused(["compress", "in.slim", "-o", "out.slim", "--scheme=spectral:keep=0.5"],
                          f"mmap {self.dir}/in.slim/edges")
        os.truncate(self.dir / "in.slim/edges-00000.blocks", 5000)
        job.send_signal(signal.SIGCONT)
        self.assertEqual(job.wait(timeout=120), 1)
        self.assertIn("in.slim/edges-00000.blocks was cut short", job.stderr.read())
        self.assertEqual(self.listing(), ["in.slim"])


def wait_until_pipe_holds(pipe, condition, job):
    """`condition` gets the number of bytes in the pipe."""
    held = array.array("i", [0])
    while job.poll() is None:
        fcntl.ioctl(pipe, termios.FIONREAD, held)
        if condition(held[0]):
            break
        time.sleep(0.01)
    time.sleep(0.2)  # For the job's next call, which is the one that cannot go on.


class Inherited(harness.Case):
    """What a parent may hand down."""

    def start(self, *arguments, **streams):
        job = subprocess.Popen([harness.BIN / "slim-stream", *arguments], cwd=self.dir, **streams)
        self.addCleanup(job.wait)
        self.addCleanup(job.kill)
        return job

    def test_an_ignored_signal_stays_ignored(self):
        for number in [signal.SIGINT, signal.SIGHUP]:
            job = self.start("import", "-", "-o", "out.slim", "-qf", stdin=subprocess.PIPE,
                             preexec_fn=lambda: signal.signal(number, signal.SIG_IGN))
            job.stdin.write(b"1 2\n" * 500000)  # More than a pipe holds, so the job has begun.
            job.stdin.flush()
            job.send_signal(number)
            job.communicate(b"2 3\n" * 500000, timeout=120)
            self.assertEqual(job.returncode, 0)
            self.assertEqual(self.json("info", "out.slim")["edges"], 2)

    def test_a_non_blocking_output_is_waited_for(self):
        command = ["generate", "rmat:scale=13", "-o", "-", "--quiet"]
        reader, writer = os.pipe()
        os.set_blocking(writer, False)
        job = self.start(*command, stdout=writer)
        os.close(writer)
        wait_until_pipe_holds(reader, lambda held: held > 0, job)
        with open(reader, "rb") as pipe:
            text = pipe.read()
        self.assertEqual(job.wait(timeout=120), 0)
        self.assertEqual(text, self.slim(*command, text=False).stdout)

    def test_a_non_blocking_input_is_waited_for(self):
        reader, writer = os.pipe()
        os.set_blocking(reader, False)
        os.write(writer, b"1 2\n")
        job = self.start("import", "-", "-o", "out.slim", "--quiet", stdin=reader)
        wait_until_pipe_holds(reader, lambda held: held == 0, job)
        os.write(writer, b"2 3\n")
        os.close(writer)
        os.close(reader)
        self.assertEqual(job.wait(timeout=120), 0)
        self.assertEqual(self.json("info", "out.slim")["edges"], 2)


class Neighbours(injection.Case):
    def setUp(self):
        super().setUp()
        self.slim("generate", "rmat:scale=12", "-o", "my graph.el")

    def compress(self, output):
        return ["compress", "my graph.el", "-o", output, *SCHEMES]

    def test_one_output_is_refused_and_one_scratch_folder_is_shared(self):
        first = self.paused(self.compress("a b.slim"), "step-1")
        for flags in [[], ["--force"], ["--resume"]]:
            second = self.slim(*self.compress("a b.slim"), *flags, code=1)
            self.assertIn("another job is writing a b.slim", second.stderr)
        self.slim(*self.compress("other.slim"))
        first.send_signal(signal.SIGCONT)
        self.assertEqual(first.wait(timeout=120), 0)
        self.assertEqual(self.content("a b.slim"), self.content("other.slim"))
        self.assertEqual(self.listing(), ["a b.slim", "my graph.el", "other.slim"])

    def test_a_closed_pipe_is_quiet(self):
        reader, writer = os.pipe()
        os.close(reader)
        done = subprocess.run([harness.BIN / "slim-stream", *self.compress("-"), "--quiet"],
                              cwd=self.dir, stdout=writer, stderr=subprocess.PIPE)
        os.close(writer)
        self.assertEqual((done.returncode, done.stderr), (-signal.SIGPIPE, b""))
        self.assertEqual(self.listing(), ["my graph.el"])

    def test_a_read_only_folder_is_left_alone(self):
        elsewhere = self.dir / "elsewhere"
        elsewhere.mkdir()
        self.dir.chmod(0o555)
        self.addCleanup(self.dir.chmod, 0o755)
        # Root writes anywhere until it gives up that capability.
        plain_user = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
        if subprocess.run([*plain_user, "test", "!", "-w", "."], cwd=self.dir).returncode != 0:
            self.skipTest("cannot make a folder read-only here")
        for command in [self.compress("elsewhere/out.slim"),
                        ["check", "my graph.el", "elsewhere/out.slim"]]:
            subprocess.run([*plain_user, harness.BIN / "slim-stream", *command], cwd=self.dir,
                           env=dict(os.environ, TMPDIR=str(elsewhere)), check=True,
                           capture_output=True)
        self.assertEqual(os.listdir(elsewhere), ["out.slim"])

    def test_force_spares_files_that_the_user_put_into_a_store(self):
        self.slim(*self.compress("out.slim"))
        self.write("out.slim/notes.txt", "mine")
        done = self.slim(*self.compress("out.slim"), "--force", code=1)
        self.assertIn("notes.txt", done.stderr)
        self.assertEqual(self.content("out.slim/notes.txt"), b"mine")

    def test_little_scratch_space_is_announced_first(self):
        try:
            with open(self.dir / "huge.el", "wb") as file:
                file.write(b"1 2\n3 4\n5\n" * 100000)
                file.truncate(2 * shutil.disk_usage(self.dir).free)
        except OSError:
            self.skipTest("this file system has no sparse file of twice its free space")
        done = self.slim("import", "huge.el", "-o", "out.slim", code=1)
        self.assertRegex(done.stderr, r"^note: the scratch folder .* may need about")


if __name__ == "__main__":
    harness.main()
