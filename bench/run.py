#!/usr/bin/env python3
"""Times slim-stream and its baselines, one after another, and prints a Markdown table.

Exits with 1 if a job fails or goes over its memory budget. A missed ratio only shows in the table.
"""
import argparse
import json
import os
import pathlib
import platform
import re
import signal
import sys
import tempfile
from collections.abc import Iterator

from jobs import (budget_jobs, file_jobs, main_jobs, scale_jobs, scheme_jobs, size_jobs, speed_jobs,
                  vertex_jobs)
from jobs.workbench import FULL_SCALE, Bench
from process import Failure, Runner, remove
from results import Result, markdown_head, markdown_row

BUILD = pathlib.Path(__file__).resolve().parents[1] / "build"
SPEED_JOBS = {**main_jobs.JOBS, **speed_jobs.JOBS, **scheme_jobs.JOBS, **file_jobs.JOBS,
              **size_jobs.JOBS, **vertex_jobs.JOBS}
BUDGET_JOBS = {**budget_jobs.JOBS, **vertex_jobs.BUDGET_JOBS}
JOBS = {**SPEED_JOBS, **BUDGET_JOBS, **scale_jobs.JOBS}
GROUPS = {"speed": list(SPEED_JOBS), "budgets": list(BUDGET_JOBS),
          "scale": list(scale_jobs.JOBS), "all": list(JOBS)}


def existing(text: str) -> pathlib.Path:
    if not os.path.exists(text):
        raise argparse.ArgumentTypeError(f"{text} does not exist")
    return pathlib.Path(text).absolute()


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, epilog=" ".join(
        f"The {group} jobs: {', '.join(GROUPS[group])}." for group in GROUPS if group != "all"))
    add = parser.add_argument
    add("jobs", nargs="*", default=["speed"], metavar="JOB",
        help="names of jobs, or speed (the default), budgets, scale or all")
    add("--skip", action="append", default=[], metavar="JOB", help="leave this job out")
    add("--scale", type=int, choices=range(8, 29), default=FULL_SCALE, metavar="N",
        help="R-MAT scale that all sizes follow; targets apply at the default, %(default)s")
    add("--peers", type=existing, metavar="DIR",
        help="a folder with programs to compare with; docs/benchmarks.md lists them")
    add("--graph", type=existing, action="append", default=[], metavar="FILE",
        help="a real graph, taken as undirected and unweighted; may be repeated")
    add("--json", type=pathlib.Path, metavar="FILE", help="also write the results here")
    add("--threads", type=int, default=2, metavar="N", help="for all programs (default: 2)")
    add("--repeats", type=int, default=3, metavar="N",
        help="our time is the best of N runs (default: 3); baselines and long jobs run once")
    add("--no-cold", action="store_true", help="leave out the runs on a cold page cache")
    add("--timeout", type=float, default=3600, metavar="SECONDS", help="for any one process")
    add("--work", type=existing, default=str(BUILD), metavar="DIR",
        help="where temporary files go, on a real disk (default: build/)")
    add("--inputs", type=existing, metavar="DIR", help="keep the text inputs here for later runs")
    add("--program", type=existing, default=str(BUILD / "bin/slim-stream"), metavar="FILE")
    arguments = parser.parse_args()
    for name in arguments.jobs + arguments.skip:
        if name not in JOBS and name not in GROUPS:
            parser.error(f"there is no job {name}; there are {', '.join([*GROUPS, *JOBS])}")
    return arguments


def describe_machine(bench: Bench) -> str:
    model = re.search(r"model name\s*: (.*)", pathlib.Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    version = bench.runner.run([bench.program, "--version"]).output.strip()
    return (f"{version} on {bench.runner.threads} threads of {os.cpu_count()}; "
            f"{model[1] if model else platform.machine()}, {memory:.0f} GiB")


def run_job(bench: Bench, name: str) -> Iterator[Result]:
    bench.out.mkdir()
    try:
        bench.require_disk(8e9 * bench.size_factor())
        yield from JOBS[name](bench)
    except (Failure, OSError) as failure:
        yield Result(name, failure=str(failure))
    except (LookupError, ValueError, ZeroDivisionError) as error:
        yield Result(name, failure=f"cannot use the program's output: {error!r}")
    finally:
        remove(bench.out)


def main() -> int:
    arguments = parse_arguments()
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))  # Cleans up.
    names = [name for word in arguments.jobs for name in GROUPS.get(word, [word])
             if name not in arguments.skip]
    results = []
    with tempfile.TemporaryDirectory(prefix="bench-", dir=arguments.work) as folder:
        work = pathlib.Path(folder)
        bench = Bench(arguments.program, Runner(arguments.threads, arguments.timeout),
                      arguments.scale, arguments.repeats, not arguments.no_cold, arguments.peers,
                      arguments.graph, work, arguments.inputs or work)
        machine = describe_machine(bench)
        print(f"{machine}\n\n{markdown_head()}", flush=True)
        for result in (result for name in names for result in run_job(bench, name)):
            results.append(result)
            print(markdown_row(result.cells()), flush=True)
            if arguments.json:
                report = {"machine": machine, "scale": bench.scale,
                          "results": [done.as_json() for done in results]}
                arguments.json.write_text(json.dumps(report, indent=1) + "\n")
    return int(any(result.verdict() in ("FAILED", "OVER BUDGET") for result in results))


if __name__ == "__main__":
    sys.exit(main())
