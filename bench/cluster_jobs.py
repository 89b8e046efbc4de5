#!/usr/bin/env python3
"""Compares MPI ranks on this machine with one process, and prints a Markdown table.

Work is the CPU time of all the ranks and of mpirun together. A shared import should stay under 1.3
times that of one process. Exits with 1 if a store differs from the one process's.
"""
import argparse
import dataclasses
import json
import pathlib
import resource
import shutil
import subprocess
import sys
import tempfile

from results import markdown_row

BUILD = pathlib.Path(__file__).resolve().parents[1] / "build"
MPIRUN = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none",
          "--mca", "pml", "ob1", "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo"]
JOBS = {"import": ["import", "graph.el"],
        "balanced": ["compress", "graph.slim", "--keep", "0.5"],
        "spectral": ["compress", "graph.slim", "--scheme", "spectral:keep=0.5"]}


@dataclasses.dataclass(order=True)
class Run:
    cpu_seconds: float
    bytes_sent: int
    digest: str


def children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(program: pathlib.Path, job: list[str], ranks: int, folder: pathlib.Path) -> Run:
    command = [str(program), *job, "-o", "out.slim", "--threads=1", "--memory=256M", "--json", "-q"]
    if ranks > 1:
        command = [*MPIRUN, "-n", str(ranks), *command, "--mpi"]
    before = children_cpu_seconds()
    result = json.loads(subprocess.check_output(command, cwd=folder, stdin=subprocess.DEVNULL))
    seconds = children_cpu_seconds() - before
    shutil.rmtree(folder / "out.slim")
    return Run(seconds, sum(rank["bytes_sent"] for rank in result.get("ranks", [])),
               result.get("after", result)["digest"])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=int, default=22, help="of R-MAT (default: 22)")
    parser.add_argument("--repeats", type=int, default=3, help="the least work of N runs counts")
    parser.add_argument("--program", type=pathlib.Path, default=BUILD / "bin/slim-stream")
    arguments = parser.parse_args()
    program = arguments.program.resolve()
    with tempfile.TemporaryDirectory(prefix="bench-", dir=BUILD) as name:
        folder = pathlib.Path(name)
        subprocess.run([program, "generate", f"rmat:scale={arguments.scale}", "-o", "graph.el",
                        "-q"], cwd=folder, check=True)
        edges = json.loads(subprocess.check_output(
            [program, *JOBS["import"], "-o", "graph.slim", "--json", "-q"], cwd=folder))["edges"]
        print(markdown_row(["Job", "Ranks", "Work", "Against one process", "Bytes sent an edge"]))
        print("|---|--:|--:|--:|--:|")
        for title, job in JOBS.items():
            best = {ranks: min(run(program, job, ranks, folder) for _ in range(arguments.repeats))
                    for ranks in [1, 2, 3]}
            for ranks, found in best.items():
                print(markdown_row([f"`{title}`", str(ranks), f"{found.cpu_seconds:.1f} s",
                                    f"{found.cpu_seconds / best[1].cpu_seconds:.2f}",
                                    f"{found.bytes_sent / edges:.2f}"]), flush=True)
                if found.digest != best[1].digest:
                    sys.exit(f"{title} gives another store on {ranks} ranks")
    return 0


if __name__ == "__main__":
    sys.exit(main())
