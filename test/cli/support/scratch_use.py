"""Measures from outside the disk space that a job takes in its scratch folder."""
import contextlib
import os
import subprocess
import tempfile
import time

import harness


def bytes_in_use(pid, folder):
    """The allocated blocks of the folder's files, which may be sparse, or open but unlinked."""
    paths = [os.path.join(parent, name) for parent, _, names in os.walk(folder) for name in names]
    # A file, or the process, may go at any moment.
    with contextlib.suppress(OSError):
        for descriptor in os.listdir(f"/proc/{pid}/fd"):
            link = f"/proc/{pid}/fd/{descriptor}"
            with contextlib.suppress(OSError):
                if os.readlink(link).startswith(f"{folder}/"):
                    paths.append(link)
    blocks = {}
    for path in paths:
        with contextlib.suppress(OSError):
            status = os.stat(path)
            # A descriptor may have been reused for a shard of the input, which has a name.
            if status.st_nlink == 0 or os.path.realpath(path).startswith(f"{folder}/"):
                blocks[status.st_ino] = status.st_blocks
    return 512 * sum(blocks.values())


def run_measured(case, *arguments):
    """Runs a command, and returns its standard error and the most scratch space seen in use.

    Sampling can miss the very peak, but scratch files only grow and most last for several passes.
    """
    folder = (case.dir / "scratch").resolve()
    folder.mkdir(exist_ok=True)
    command = [harness.BIN / "slim-stream", *map(str, arguments), "--scratch", folder]
    peak = 0
    with tempfile.TemporaryFile("w+") as errors:
        with subprocess.Popen(command, cwd=case.dir, stdin=subprocess.DEVNULL,
                              stdout=subprocess.DEVNULL, stderr=errors) as job:
            while job.poll() is None:
                peak = max(peak, bytes_in_use(job.pid, folder))
                time.sleep(0.005)
        errors.seek(0)
        said = errors.read()
    case.assertEqual(job.returncode, 0, f"{arguments}\n{said}")
    return said, peak
