#!/usr/bin/env python3
"""Times loading from NumPy and from Parquet against importing the same edges as text.

It needs the programs with Parquet (`tools/run parquet`), and runs in the environment that
`tools/run python` makes. Every job ends with a store on disk, in a budget of 256 MiB.
"""
import argparse
import importlib
import os
import pathlib
import subprocess
import tempfile
import time
import warnings
from collections.abc import Callable

import numpy as np

BUILD = pathlib.Path(__file__).resolve().parents[1] / "build"
CODECS = ("snappy", "zstd", "none")

# Imported by name, since the linter does not have them.
slim, csv, parquet = map(importlib.import_module, ["slim_stream", "pyarrow.csv", "pyarrow.parquet"])


def program(*arguments: object) -> None:
    subprocess.run([BUILD / "bin/slim-stream", *map(str, arguments), "--memory", "256M", "--force",
                    "--quiet"], check=True)


def package(source: object) -> None:
    slim.load(source, memory="256M", progress=False).save("out.slim", overwrite=True)


def make_jobs(scale: int) -> dict[str, Callable[[], None]]:
    program("generate", f"rmat:scale={scale}", "-o", "graph.el")
    table = csv.read_csv("graph.el", csv.ReadOptions(column_names=["source", "target"]),
                         csv.ParseOptions(delimiter=" "))
    for codec in CODECS:
        parquet.write_table(table, f"{codec}.parquet", compression=codec)
    pairs = np.stack([column.to_numpy() for column in table.columns])
    program("import", "graph.el", "-o", "out.slim")
    program("export", "out.slim", "-o", "ours.parquet")
    os.sync()

    def importing(file: str) -> Callable[[], None]:
        return lambda: program("import", file, "-o", "out.slim")

    return {
        "import text": importing("graph.el"),
        "Python: NumPy array": lambda: package(pairs),
        **{f"import pyarrow's Parquet, {codec}": importing(f"{codec}.parquet") for codec in CODECS},
        "import our Parquet, which is sorted": importing("ours.parquet"),
        "Python: pyarrow's Parquet, snappy": lambda: package("snappy.parquet"),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=int, default=22, help="of the R-MAT graph (default: 22)")
    parser.add_argument("--repeats", type=int, default=3, help="the best run counts (default: 3)")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", slim.Notice)
    with tempfile.TemporaryDirectory(prefix="bench-", dir=BUILD) as folder:
        os.chdir(folder)
        jobs = make_jobs(arguments.scale)
        best = dict.fromkeys(jobs, float("inf"))
        digests = set()
        for name, job in [*jobs.items()] * arguments.repeats:
            start = time.perf_counter()
            job()
            best[name] = min(best[name], time.perf_counter() - start)
            digests.add(slim.load("out.slim").digest)
    if len(digests) != 1:
        raise SystemExit("the jobs gave different graphs")
    print("| Job | Seconds | Against text |\n|---|---|---|")
    for name, seconds in best.items():
        print(f"| {name} | {seconds:.2f} | {seconds / best['import text']:.2f} |")


if __name__ == "__main__":
    main()
