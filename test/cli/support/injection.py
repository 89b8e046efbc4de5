"""Runs slim-stream with test/faults/injector.cpp preloaded."""
import os
import pathlib
import subprocess
import tempfile

import harness


def environment(**variables):
    """Preloads the injector, and keeps out a scheduler that may be running the tests."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("SLURM")}
    return {**inherited, "LD_PRELOAD": str(harness.BIN / "fault-injector.so"),
            "ASAN_OPTIONS": "verify_asan_link_order=0",
            **{name: str(value) for name, value in variables.items()}}


class Case(harness.Case):
    def machine(self, files, **variables):
        """The injector's settings for a machine that has these files in /proc and /sys."""
        root = tempfile.TemporaryDirectory(prefix="slim-machine-")
        self.addCleanup(root.cleanup)
        for name, text in files.items():
            path = pathlib.Path(root.name + name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(f"{text}\n")
        return {"FAULT_ROOT": root.name, **variables}

    def node(self, name, mount="nfs4 rw,local_lock=flock", locks="own"):
        """The settings for one node of a cluster, on which all files are on such a mount."""
        return self.machine({"/proc/sys/kernel/random/boot_id": f"boot-{name}",
                             "/proc/self/mounts": f"server:/ / {mount} 0 0"}, FAULT_LOCKS=locks)

    def launch(self, arguments, fault, at=1, match="", plain=False, **variables):
        settings = environment(FAULT=fault, FAULT_AT=at, FAULT_MATCH=match,
                               FAULT_PLAIN="1" if plain else "", **variables)
        return subprocess.Popen([harness.BIN / "slim-stream", *arguments], cwd=self.dir, text=True,
                                env=settings, stdin=subprocess.DEVNULL,
                                stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)

    def inject(self, arguments, fault, **where):
        """The exit code and messages, or None if the job ended before the fault was due."""
        job = self.launch(arguments, fault, **where)
        messages = job.communicate(timeout=600)[1]
        if "injected:" in messages:
            return job.returncode, messages
        self.assertEqual(job.returncode, 0, messages)
        return None

    def paused(self, arguments, match, **where):
        """A job that has stopped at its first matching call."""
        job = self.launch(arguments, "stop", match=match, **where)
        self.addCleanup(job.communicate)
        self.addCleanup(job.kill)
        self.assertTrue(os.WIFSTOPPED(os.waitpid(job.pid, os.WUNTRACED)[1]))
        return job

    def content(self, name):
        """The bytes of a file or a store; None if there is none."""
        path = self.dir / name
        if path.is_dir():
            return self.store_bytes(name)
        return path.read_bytes() if path.exists() else None
