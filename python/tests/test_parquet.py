"""Parquet in the programs and in the package, against pyarrow and DuckDB."""
import gzip
import os
import pathlib
import subprocess
import time

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

import slim_stream as slim
from harness import BIN, main
from support import Case, edges_of, random_pairs

U, V = random_pairs(11, 3000, 80_000)
W = np.random.default_rng(12).integers(1, 999, len(U)) / 8
ROWS = pa.table({"tags": [[u] for u in U.tolist()], "dst": V, "src": U, "weight": W})


class Parquet(Case):
    def assert_digest(self, path, digest):
        with self.subTest(path):
            self.assertEqual(self.json("info", path)["digest"], digest)
            self.assertEqual(slim.load(path).digest, digest)

    def assert_refused(self, path, pattern):
        before = self.listing()
        self.assertRegex(self.slim("import", path, "-o", "out.slim", code=1).stderr, pattern)
        self.assertRaisesRegex(slim.Error, pattern, slim.load, path)
        self.assertEqual(self.listing(), before)

    def test_we_read_theirs(self):
        digest = self.text_digest(zip(U, V, W), header="source,target,weight")
        for codec in ["snappy", "zstd", "gzip"]:
            pq.write_table(ROWS, f"arrow-{codec}.parquet", 30_000, compression=codec)
            duckdb.sql(f"""COPY (SELECT src::INT AS src, dst::UBIGINT AS dst, weight::DECIMAL(9, 3)
                           AS weight FROM "ROWS") TO 'duck-{codec}.parquet' (CODEC {codec})""")
            self.assert_digest(f"arrow-{codec}.parquet", digest)
            self.assert_digest(f"duck-{codec}.parquet", digest)
        content = (self.dir / "arrow-zstd.parquet").read_bytes()
        self.assert_digest(self.write("no-suffix", content), digest)
        self.write("g.parquet.gz", gzip.compress(content))
        self.assertEqual(self.json("info", "g.parquet.gz")["digest"], digest)
        self.assertEqual(self.json("info", "-", input=content, text=False)["digest"], digest)

    def test_names_and_dictionaries(self):
        source, target = (pa.array([f"ü{n}" for n in ends]) for ends in (U, V))
        digest = self.text_digest(zip(source, target))
        pq.write_table(pa.table({"a": source, "b": target}), "plain.parquet", use_dictionary=False)
        pq.write_table(pa.table({"a": source.dictionary_encode(),
                                 "b": target.cast("large_string")}), "coded.parquet")
        self.assert_digest("plain.parquet", digest)
        self.assert_digest("coded.parquet", digest)

    def test_folders_of_parts(self):
        digest = slim.load(ROWS).digest
        pq.write_to_dataset(ROWS.append_column("year", pa.array(U % 3)), "hive", ["year"])
        os.mkdir("spark")
        for number, part in enumerate([ROWS[:0], ROWS[:100], ROWS[100:].select([3, 2, 1])]):
            pq.write_table(part, f"spark/part-0000{number}-c000.snappy.parquet")
        self.write("spark/_SUCCESS", "")
        self.write("spark/.part-00000.crc", "crc")
        self.assert_digest("hive", digest)
        self.assert_digest("spark", digest)
        pq.write_to_dataset(pa.table({"src": [1, 2], "dst": [5, 6], "n": [8, 9]}), "by-source",
                            ["src"])
        self.assert_digest("by-source", slim.load([(1, 5), (2, 6)]).digest)
        pq.write_table(pa.table({"id": [1], "age": [30]}), "spark/vertices.parquet")
        self.assert_refused("spark", "vertices.parquet has no column .src")
        os.mkdir("hive/_delta_log")
        self.assert_refused("hive", "Delta Lake")

    def test_they_read_ours(self):
        for number, graph in enumerate([
                slim.load(ROWS, directed=True, weights_are="lengths"), slim.load([]),
                slim.load([("=a", "ü,"), ("1", "2")]), slim.load([(1, 2**64 - 1)]),
                slim.load([(1, 1), (1, 2)], bipartite=True)]):
            graph.save("g.slim", overwrite=True)
            graph.save("package.parquet", overwrite=True)
            self.slim("g.slim", "program.parquet", "--force", program="slim-convert")
            expected = [(*ends, weight)[:3 if graph.info["weighted"] else 2]
                        for ends, weight in edges_of(graph).items()]
            if number == 4:
                expected = [(1, 1), (1, 2)]
            for path in ["package.parquet", "program.parquet"]:
                self.assert_digest(path, graph.digest)
                self.assertEqual(duckdb.sql(f"FROM '{path}'").fetchall(), expected)
                self.assertEqual(list(zip(*pq.read_table(path).to_pydict().values())), expected)

    def test_the_same_bytes_in_any_budget(self):
        self.slim("generate", "rmat:scale=16", "-o", "a.parquet", "--memory", "128M",
                  "--threads", 1)
        piped = self.slim("a.parquet", "-", "--to", "parquet", "--memory", "1G",
                          program="slim-convert", text=False)
        self.assertGreater(pq.read_metadata("a.parquet").num_row_groups, 1)
        self.assertEqual(piped.stdout, (self.dir / "a.parquet").read_bytes())

    def test_a_null_id_is_a_bad_row(self):
        pq.write_table(pa.table({"a": [1, 2, None], "b": [2, 3, 4]}), "g.parquet")
        self.assert_refused("g.parquet", "g.parquet: row 3: .a. is null")
        self.assertEqual(self.json("info", "g.parquet", "--skip-bad-lines")["edges"], 2)

    def test_damage(self):
        def damaged(path, column):
            content = bytearray(pathlib.Path(path).read_bytes())
            chunk = pq.read_metadata(path).row_group(0).column(column)
            content[chunk.data_page_offset + 1000:chunk.data_page_offset + 1016] = b"\x55" * 16
            return self.write("bad.parquet", bytes(content))
        pq.write_table(ROWS, "g.parquet", use_dictionary=False, compression="none")
        content = (self.dir / "g.parquet").read_bytes()
        for size in [0, 3, 100, len(content) // 2, len(content) - 1]:
            self.assert_refused(self.write("bad.parquet", content[:size]), "bad.parquet.*cut short")
        # A column that is not needed is not read.
        self.assert_digest(damaged("g.parquet", 0), slim.load(ROWS).digest)
        self.assert_refused(damaged("g.parquet", 1), "damaged.*outside the bounds")
        self.slim("g.parquet", "ours.parquet", program="slim-convert")
        self.assert_refused(damaged("ours.parquet", 1), "damaged.*CRC")

    def test_filter_keeps_the_rows_of_vertices(self):
        self.write("g.el", "5 7\n7 60000\n")
        ids = np.random.default_rng(1).permutation(70_000)
        rows = pa.table({"tags": [[v] for v in ids.tolist()], "node": ids, "x": ids / 2})
        pq.write_table(rows, "v.parquet", row_group_size=9000)
        self.slim("filter", "v.parquet", "--vertex-table", "--by", "g.el", "-o", "out.parquet")
        self.assertEqual(pq.read_table("out.parquet").to_pylist(),
                         rows.filter(np.isin(ids, [5, 7, 60_000])).to_pylist())

    def test_filter_keeps_every_column(self):
        rows = pa.concat_tables([ROWS, ROWS.rename_columns(["tags", "src", "dst", "weight"])
                                 .select([0, 2, 1, 3])[:500]])
        count = np.arange(len(rows))
        kinds = pa.array(np.where(count % 2, "x", "y")).dictionary_encode()
        rows = rows.append_column("kind", kinds)
        rows = rows.append_column("when", pa.array(count, pa.timestamp("us", "UTC")))
        rows = rows.set_column(2, "src", pa.array(rows["src"].to_numpy(), mask=count % 30_000 == 7))
        for year, part in [(2020, rows[:40_000]), (2021, rows[40_000:])]:
            os.makedirs(f"in/year={year}")
            pq.write_table(part, f"in/year={year}/0.parquet", row_group_size=9000)
        small = slim.compress(slim.load("in", skip_bad_lines=True), keep=0.3)
        small.save("small.slim")
        self.slim("filter", "in", "--by", "small.slim", "-o", "out.parquet", code=1)
        self.slim("filter", "in", "--by", "small.slim", "-o", "out.csv", code=2)
        self.slim("filter", "in", "--by", "small.slim", "-o", "out.parquet", "--mask", "mask.npy",
                  "--skip-bad-lines", "--memory", "128M")

        factors = {frozenset(ends): factor for batch in small.batches()
                   for *ends, factor in zip(batch.source, batch.target, batch.factor)}
        expected = [{**row, "year": 2020 if n < 40_000 else 2021,
                     "slim_factor": factors.get(frozenset((row["src"], row["dst"])))}
                    for n, row in enumerate(rows.to_pylist())]
        self.assertEqual(np.load("mask.npy").tolist(),
                         [bool(row["slim_factor"]) for row in expected])
        found = pq.read_table("out.parquet")
        self.assertEqual(found.schema.types[:6], rows.schema.types)
        self.assertTrue(found.to_pylist() == [row for row in expected if row["slim_factor"]])

    def test_the_budget_covers_the_helper(self):
        pairs = np.random.default_rng(13).integers(0, 1 << 20, (2, 8_000_000))
        pq.write_table(pa.table(list(pairs), ["a", "b"]), "g.parquet", row_group_size=10**7)
        self.assertIn("--memory 128M or more",
                      self.slim("info", "g.parquet", "--memory", "64M", code=1).stderr)
        job = subprocess.Popen([BIN / "slim-stream", "compress", "g.parquet", "-o", "small.parquet",
                                "--scheme", "uniform:keep=0.5", "--memory", "128M", "--quiet"])
        peak, most_processes = 0, 0
        while job.poll() is None:
            sizes = resident_bytes(job.pid)
            peak, most_processes = max(peak, sum(sizes)), max(most_processes, len(sizes))
            time.sleep(0.002)
        self.assertEqual((job.returncode, most_processes), (0, 2))
        self.assertLess(peak, 128 << 20)
        pq.write_table(pa.table(list(pairs), ["a", "b"]), "g.parquet", row_group_size=10**7,
                       data_page_size=1 << 30, max_rows_per_page=10**7, use_dictionary=False)
        self.assertRegex(self.slim("info", "g.parquet", "--memory", "128M", code=1).stderr,
                         "its pages.* need more than .* --memory 512M")

    def test_a_build_without_the_helper_says_how_to_get_it(self):
        pq.write_table(ROWS, "g.parquet")
        without = {**os.environ, "SLIM_PARQUET": "/absent"}
        for command in [("info", "g.parquet"), ("generate", "grid:rows=3", "-o", "out.parquet")]:
            self.assertIn("tools/run parquet", self.slim(*command, env=without, code=1).stderr)
        self.assertEqual(self.listing(), ["g.parquet"])


def resident_bytes(pid):
    """Of the process and of its helper, if it has one just now."""
    try:
        children = pathlib.Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        # Until it has started its program, a child shows its parent's memory.
        helpers = [child for child in children
                   if pathlib.Path(f"/proc/{child}/comm").read_text() == "slim-parquet\n"]
        page = os.sysconf("SC_PAGESIZE")
        return [int(pathlib.Path(f"/proc/{one}/statm").read_text().split()[1]) * page
                for one in [pid, *helpers]]
    except OSError:
        return []


if __name__ == "__main__":
    main()
