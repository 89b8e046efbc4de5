"""Runs one process and measures it from outside."""
import contextlib
import dataclasses
import os
import pathlib
import select
import shlex
import shutil
import subprocess
import tempfile
import time
from collections.abc import Sequence

Command = Sequence[object]

POLL_SECONDS = 0.25


class Failure(Exception):
    """A job that cannot go on. The other jobs still run."""


@dataclasses.dataclass
class Measurement:
    command: str
    seconds: float
    peak_memory: int
    peak_disk: int | None
    output: str
    cpu_seconds: float
    bytes_read: int  # From the disk, and not from the page cache.
    bytes_written: int


def files_of(path: pathlib.Path) -> list[pathlib.Path]:
    walk = [pathlib.Path(top, name) for top, _, names in os.walk(path) for name in names]
    return [path] if path.is_file() else walk


def remove(path: pathlib.Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    path.unlink(missing_ok=True)


def set_cached(path: pathlib.Path, cached: bool) -> None:
    """Reads a file or a store into the page cache, or drops it from there."""
    for name in files_of(path):
        with name.open("rb", buffering=0) as file:
            os.fsync(file)
            if not cached:
                os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
            while cached and file.read(1 << 19):
                pass


def disk_in_use(folder: pathlib.Path, pid: int) -> int:
    """The bytes in a folder, and in the files without a name that the process holds open."""
    sizes = {}
    with contextlib.suppress(OSError):
        for path in [*files_of(folder), *pathlib.Path(f"/proc/{pid}/fd").iterdir()]:
            with contextlib.suppress(OSError):
                status = path.stat()
                if status.st_nlink == 0 or path.is_relative_to(folder):
                    sizes[status.st_ino] = 512 * status.st_blocks
    return sum(sizes.values())


@dataclasses.dataclass
class Runner:
    threads: int
    timeout: float
    variables: dict[str, str] = dataclasses.field(default_factory=dict)  # For the environment.

    def run(self, command: Command, *, feed: Command = (), stdout: pathlib.Path | None = None,
            drain: Command = (), watch: pathlib.Path | None = None) -> Measurement:
        """Runs `feed | command | drain`. The growth of the folder `watch` is sampled."""
        words = [str(word) for word in command]
        shown = shlex.join([os.path.basename(words[0]), *words[1:]])
        environment = {**os.environ, "OMP_NUM_THREADS": str(self.threads), "LC_ALL": "C",
                       **self.variables}
        with contextlib.ExitStack() as stack:
            out = stack.enter_context(stdout.open("wb") if stdout else tempfile.TemporaryFile())
            errors = stack.enter_context(tempfile.TemporaryFile())
            disk_before = disk_in_use(watch, os.getpid()) if watch else 0
            start = time.perf_counter()
            source = None
            if feed:
                source = stack.enter_context(subprocess.Popen(
                    [str(word) for word in feed], stdout=subprocess.PIPE, stderr=errors))
            sink = None
            if drain:
                sink = stack.enter_context(subprocess.Popen(
                    [str(word) for word in drain], stdin=subprocess.PIPE, stdout=out))
            child = subprocess.Popen(words, stdin=source.stdout if source else subprocess.DEVNULL,
                                     stdout=sink.stdin if sink else out, stderr=errors,
                                     env=environment)
            try:
                peak_disk = self.wait(child.pid, watch)
            except BaseException:
                child.terminate()
                raise
            finally:
                _, status, usage = os.wait4(child.pid, 0)
                child.returncode = os.waitstatus_to_exitcode(status)
            if sink:
                sink.communicate()
            seconds = time.perf_counter() - start

            if code := child.returncode or (source and source.wait()):
                errors.seek(0)
                last_line = errors.read().decode(errors="replace").strip().rpartition("\n")[2]
                raise Failure(f"{shown} ended with {code}: {last_line}")
            out.seek(0)
            output = "" if stdout else out.read().decode(errors="replace")
        return Measurement(shown, seconds, 1024 * usage.ru_maxrss,
                           max(0, peak_disk - disk_before) if watch else None, output,
                           usage.ru_utime + usage.ru_stime, 512 * usage.ru_inblock,
                           512 * usage.ru_oublock)

    def wait(self, pid: int, watch: pathlib.Path | None) -> int:
        """Returns when the process has ended, with the most disk space that it was seen to use."""
        start = time.monotonic()
        peak = 0
        with open(os.pidfd_open(pid)) as ended:
            # A long job has many files, and looking at them takes CPU time from it.
            elapsed = 0.0
            while not select.select([ended], [], [], min(max(POLL_SECONDS, elapsed / 50), 3))[0]:
                if (elapsed := time.monotonic() - start) > self.timeout:
                    raise Failure(f"no result within {self.timeout:g} s")
                peak = max(peak, disk_in_use(watch, pid) if watch else 0)
        return max(peak, disk_in_use(watch, pid) if watch else 0)
