"""Whatever a graph comes from, it is the graph that the program reads from text."""
import decimal
import sqlite3
import uuid

import duckdb
import igraph
import networkx
import numpy as np
import pandas
import polars
import pyarrow as pa
import pyarrow.parquet as pq
import scipy.sparse

import slim_stream as slim
from harness import main
from support import Case, edges_of, random_pairs

PAIRS = random_pairs(1)
U, V = PAIRS
W = np.random.default_rng(2).integers(1, 999, len(U)) / 4


class Sources(Case):
    def assert_all(self, digest, sources, **options):
        for number, source in enumerate(sources):
            with self.subTest(number=number, kind=type(source).__name__):
                self.assertEqual(slim.load(source, **options).digest, digest)

    def test_numbers(self):
        table = pa.table({"src": U, "dst": V})
        frame = table.to_pandas()
        matrix = scipy.sparse.coo_array((np.ones(len(U)), (U, V)), (300, 300))
        pq.write_table(table, "g.parquet", row_group_size=500)
        rows = list(zip(U.tolist(), V.tolist()))
        database = sqlite3.connect(":memory:")  # Only its own thread may use it.
        database.execute("CREATE TABLE edges (u, v)").executemany(
            "INSERT INTO edges VALUES (?, ?)", rows)
        self.assert_all(self.text_digest(rows), [
            database.execute("SELECT * FROM edges"),
            PAIRS, PAIRS.T, PAIRS.T.copy(), PAIRS[::-1, ::-1], PAIRS.astype(">u2"), PAIRS * 1.0,
            (U, V), rows, iter(rows), PAIRS.tolist(), {"u": U, "v": V.tolist()},
            np.array_split(PAIRS, 3, axis=1), (batch for batch in table.to_batches(700)),
            table, table.to_reader(99), pa.concat_tables([table[:5], table[5:5], table[5:]]),
            pa.table([table[0].dictionary_encode(), table[1].cast("uint16")], ["a", "b"]),
            frame, frame.sample(frac=1), frame.astype("Int32"), frame.astype("category"),
            frame.assign(junk=[{}, 1, "a"] * (len(U) // 3) + [2] * (len(U) % 3)),
            polars.from_arrow(table), duckdb.sql("FROM 'g.parquet'"), matrix + matrix.T,
            networkx.Graph(rows), networkx.Graph(rows).edges, igraph.Graph(rows),
            "g.parquet", self.dir / "rows.csv",
            slim.load(PAIRS).batches(100)])

    def test_names(self):
        names = np.array([f"é{n}" + "-" * (n % 20) for n in range(300)])
        rows = list(zip(names[U].tolist(), names[V].tolist()))
        table = pa.table({"from": names[U], "to": names[V]})
        self.assert_all(self.text_digest(rows), [
            names[PAIRS], names[PAIRS].astype(object), rows, table, table.to_pandas(),
            table.to_pandas().astype("category"), polars.from_arrow(table),
            polars.from_arrow(table).cast(polars.Categorical),
            table.cast(pa.schema({"from": pa.large_string(), "to": pa.string_view()})),
            networkx.Graph(rows), igraph.Graph.TupleList(rows)])

    def test_weights_and_direction(self):
        rows = list(zip(V.tolist(), U.tolist(), W.tolist()))
        digest = self.text_digest(rows, "--directed", header="source,target,weight")
        table = pa.table({"weight": W, "target": U, "source": V})
        decimals = pa.array([decimal.Decimal(w) for w in W], pa.decimal128(9, 2))
        self.assert_all(digest, [rows, table, table.set_column(0, "weight", decimals),
                                 table.to_pandas().astype({"weight": "float32"})], directed=True)
        self.assertEqual(slim.load((V, U), weights=W, directed=True).digest, digest)
        digraph = networkx.DiGraph()
        digraph.add_weighted_edges_from(rows)
        halves = scipy.sparse.coo_matrix((np.tile(W / 2, 2), np.tile([V, U], 2)), (300, 300))
        self.assert_all(digest, [
            digraph, halves, halves.tocsc(), slim.load(digraph).to_arrow(),
            igraph.Graph(list(zip(V, U)), directed=True, edge_attrs={"weight": W})])

    def test_isolated_vertices_and_odd_ids(self):
        self.assertEqual(slim.load([(1, 2)], vertices=5).ids().tolist(), [0, 1, 2, 3, 4])
        self.assertEqual(slim.load([("a", "b")], vertices=["c"]).ids().tolist(), ["a", "b", "c"])
        self.assertEqual(slim.load(networkx.empty_graph(3)).vertices, 3)
        self.assertEqual(slim.load(scipy.sparse.csr_array((4, 4))).vertices, 4)
        self.assertEqual(slim.load([]).vertices, 0)
        self.assertEqual(edges_of(slim.load(scipy.sparse.csr_array([[0, 0, 7], [0, 0, 0]]))),
                         {(0, 4): 7})
        self.assertEqual(list(edges_of(slim.load([(2**53 + 1, 2**64 - 1)]))),
                         [(2**53 + 1, 2**64 - 1)])
        self.assertEqual(list(edges_of(slim.load([(-1, 2)], ids="names"))), [("-1", "2")])
        self.assertEqual(list(edges_of(slim.load([("07", "8")], ids="numbers"))), [(7, 8)])
        one, two = uuid.UUID(int=1), uuid.UUID(int=2**127)
        table = pa.table({"a": pa.array([one.bytes], pa.uuid()), "b": [str(two)]})
        self.assertEqual(list(edges_of(slim.load(table))), [(str(one), str(two))])

    def test_an_undirected_graph_as_arcs_has_both(self):
        for source in [networkx.path_graph(2), igraph.Graph([(0, 1)]),
                       scipy.sparse.csr_array([[0, 1], [1, 0]])]:
            self.assertEqual(list(edges_of(slim.load(source, directed=True))), [(0, 1), (1, 0)])

    def test_two_pairs(self):
        self.assertEqual(set(edges_of(slim.load([(0, 1), (2, 3)]))), {(0, 1), (2, 3)})
        self.assertEqual(set(edges_of(slim.load(np.array([[0, 1], [2, 3]])))), {(0, 2), (1, 3)})

    def test_columns_are_chosen_as_in_text(self):
        table = pa.table({"edge_id": np.arange(len(U)), "when": U.astype("datetime64[s]"),
                          "from_account": U, "to_account": V})
        with self.assertWarnsRegex(slim.Notice, "from_account.*to_account.*weight_column="):
            self.assertEqual(slim.load(table).digest, slim.load(PAIRS).digest)
        self.assertEqual(slim.load(table, source_column=3, target_column="from_account",
                                   directed=True).digest, slim.load((V, U), directed=True).digest)
        with self.assertRaisesRegex(slim.InputError, "counts the rows.*source_column="):
            slim.load(pa.table({"n": np.arange(len(U)) + 1000, "p": U + 1000, "q": V + 1000}))
        with self.assertRaisesRegex(slim.InputError, "no column .nope.*edge_id"):
            slim.load(table, source_column="nope")
        with self.assertRaisesRegex(slim.InputError, "when. cannot be the weight"):
            slim.load(table, weight_column="when")

    def test_bad_rows(self):
        for source, cause in [
                (pa.table({"a": [1, None], "b": [2, 3]}), "is null"),
                (pa.table({"a": [0, 0, 1, None], "b": [0, 0, 2, 3]})[2:], "is null"),
                (pandas.DataFrame({"a": [1, None], "b": [2, 3]}), "is null"),
                (np.ma.masked_equal([[1, 9], [2, 3]], 9), "is null"),
                ([(1, 2), (None, 3)], "is null"),
                ([(1, 2), (-1, 3)], 'negative .ids="names"'),
                ([(1, 2), (1.5, 3)], "no whole number"),
                (np.array([[1, 2**24], [2, 3]], np.float32), "holds exactly"),
                ([("a", "b"), ("", "c")], "cannot be empty"),
                ([("a", "b"), ("x" * 1025, "c")], "1,024 bytes"),
                ([(b"a", b"b"), (b"\xff", b"c")], "UTF-8"),
                ([(1, 2, 0.5), (1, 3, np.inf)], "no finite number")]:
            with self.subTest(cause=cause):
                self.assertRaisesRegex(slim.InputError, f"row 2: .*{cause}.*skip_bad_lines=True",
                                       slim.load, source)
                with self.assertWarnsRegex(slim.Notice, "skipped 1 bad row"):
                    self.assertEqual(slim.load(source, skip_bad_lines=True).edges, 1)

    def test_the_first_bad_row_of_many_batches_is_named(self):
        pairs = np.ones((2, 300_000), np.int32)
        pairs[1, 200_000::7] = -1
        with self.assertRaisesRegex(slim.InputError, "row 200001:"):
            slim.load(pairs, threads=4)

    def test_what_is_no_graph(self):
        for source, error in [(np.eye(3), slim.InputError), (np.arange(4), slim.InputError),
                              (np.eye(2, dtype=bool), slim.InputError), (7, TypeError),
                              ({"a": [1], "b": [1, 2]}, slim.InputError),
                              (pa.table({"a": [1], "weight": [2]}), slim.InputError),
                              ({0: [1, 2], 1: [0, 2]}, slim.InputError),
                              ({"a": ["b", "c"], "b": ["a", "c"]}, slim.InputError),
                              (pandas.DataFrame(np.eye(3, dtype=int)), slim.InputError),
                              (pa.chunked_array([[1]]), slim.InputError),
                              ("absent.csv", FileNotFoundError)]:
            with self.subTest(source=source), self.assertRaises(error):
                slim.load(source)

    def test_a_failing_source_fails_the_load(self):
        def batches():
            yield pa.record_batch([U, V], ["a", "b"])
            raise ZeroDivisionError("the disk is on fire")
        with self.assertRaises(ZeroDivisionError):
            slim.load(batches())
        schema = pa.schema({"a": pa.int64(), "b": pa.int64()})
        with self.assertRaisesRegex(slim.InputError, "on fire"):
            slim.load(pa.RecordBatchReader.from_batches(schema, batches()))
        self.assertEqual(self.listing(), [])


if __name__ == "__main__":
    main()
