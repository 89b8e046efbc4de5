"""Reading: published files, files as people save them, archives, and bad input."""
import bz2
import gzip
import io
import lzma
import struct
import tarfile
import zipfile

import numpy

from harness import DATA, Case, facts, main, needs_data

PLAIN = [("1", "2"), ("1", "3"), ("2", "3"), ("3", "10")]
WEIGHTED = [("1", "2", "0.5"), ("1", "3", "1000"), ("2", "3", "-0.27")]
NAMED = [("Ann Lee", "Zoë"), ("Ann Lee", "a#b"), ("Zoë", "a#b")]
BANNER = "%%MatrixMarket matrix coordinate "


def lines(rows, separator=" ", end="\n"):
    return "".join(separator.join(row) + end for row in rows)


def tar(members, mode="w:gz"):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode=mode) as archive:
        for name, text in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(text)
            archive.addfile(entry, io.BytesIO(text.encode()))
    return packed.getvalue()


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def saved(array):
    packed = io.BytesIO()
    numpy.save(packed, array)
    return packed.getvalue()


class Reader(Case):
    def read(self, name, content, *options):
        """The rows of the graph, and the notices."""
        if content is not None:
            self.write(name, content)
        done = self.slim(name, "-", *options, program="slim-convert", encoding="utf-8")
        rows = [line for line in done.stdout.splitlines() if not line.startswith("#")]
        return [tuple(row.split("\t")) for row in rows], done.stderr

    def expect(self, rows, name, content, *options, notice=""):
        with self.subTest(name=name, content=content and content[:80], options=options):
            got, notices = self.read(name, content, *options)
            self.assertEqual(got, rows)
            self.assertIn(notice, notices)

    def refuse(self, name, content, *words, options=()):
        with self.subTest(name=name, content=content[:80]):
            self.write(name, content)
            before = self.listing()
            done = self.slim("import", name, "-o", "out.slim", *options, code=1)
            for word in (name, *words):
                self.assertIn(word, done.stderr)
            self.assertEqual(done.stdout, "")
            self.assertEqual(self.listing(), before)


@needs_data
class Published(Reader):
    def test_facts(self):
        keys = ["vertices", "edges", "self_loops", "directed", "weighted"]
        for row in facts():
            with self.subTest(row["file"]):
                info = self.json("import", DATA / row["file"], "-o", "g.slim", "--force")
                self.assertEqual([info[key] for key in keys], [row[key] for key in keys])

    def test_edge_lists_come_back(self):
        for row in facts():
            path = DATA / row["file"]
            if not {".txt", ".csv", ".edges"} & set(path.suffixes):
                continue
            with self.subTest(row["file"]):
                raw = path.read_bytes()
                text = (gzip.decompress(raw) if path.suffix == ".gz" else raw).decode()
                pairs = (line.replace(",", " ").split()[:2] for line in text.splitlines())
                given = {(int(u), int(v)) for u, v in filter(lambda p: p[0].isdigit(), pairs)}
                if not row["directed"]:
                    given = {(min(pair), max(pair)) for pair in given}
                self.slim(path, "g.el", "--force", program="slim-convert")
                wanted = "".join(f"{u} {v}\n" for u, v in sorted(given))
                self.assertTrue((self.dir / "g.el").read_text() == wanted)

    def test_webgraph_equals_its_text_and_is_smaller(self):
        base = DATA / "real/cnr-2000-2006"
        binary = self.json("import", base / "cnr-2000.graph", "-o", "a.slim", "--memory", "64M")
        text = self.json("import", base / "cnr-2000.graph-txt.gz", "-o", "b.slim")
        self.assertEqual(binary["digest"], text["digest"])
        self.assertLess(8 * binary["bytes"] / (binary["edges"] + binary["self_loops"]), 3.56)

    def test_adjacency_lists_and_ligra_need_no_name(self):
        for path in sorted(DATA.glob("graphalytics/*/*-input")):
            rows = [line.split() for line in path.read_text().splitlines()]
            arcs = {(int(row[0]), int(other)) for row in rows for other in row[1:]}
            self.expect([(str(u), str(v)) for u, v in sorted(arcs)], path, None, "--directed")
        info = self.json("import", DATA / "formats/ligra/rMatGraph_WJ_5_100", "-o", "g.slim")
        self.assertEqual((info["vertices"], info["edges"], info["weighted"]), (128, 354, True))


class AsPeopleSaveThem(Reader):
    def test_numbers(self):
        clean = lines(PLAIN)
        for content in [
            clean[:-1], lines(PLAIN, end="\r\n"), lines(PLAIN, end="\r"), lines(PLAIN, end="\n\n"),
            lines(PLAIN, "\t"), lines(PLAIN, ","), lines(PLAIN, ";"), lines(PLAIN, " , "),
            lines(PLAIN, "  \t"), lines(PLAIN, ",", ",,\n"), "1 2\n1\t3\r2 3\r\n 3 10 # last\n",
            clean.encode("utf-8-sig"), clean.encode("utf-16"), clean.encode("utf-16-be"),
            clean.encode("utf-32"), '"1","2"\n"1","3"\n"2","3"\n"3","10"\n',
            "SOURCE,Target\n" + lines(PLAIN, ","), "node_1,node_2\n" + lines(PLAIN, ","),
            "My graph\nu v\n" + clean, "1 2\n1 3 7\n2 3 7\n3 10 7\n",
            "left right\n" + clean, "My graph\n\nfrom;to\n" + lines(PLAIN, ";"),
            "Friends, 2019,\nsrc,dst\n" + lines(PLAIN, ","), "sep=;\n" + lines(PLAIN, ";"),
            "id,target,source\n0,2,1\n1,3,1\n2,3,2\n3,10,3\n", ",a,b\n0,1,2\n1,1,3\n2,2,3\n3,3,10",
            "from,to\n1,2\n1,3\nfrom,to\n2,3\n3,10\n", "1.0 2.0\n1 3e0\n+2 003\n3 1e1\n",
            'from,to,note\n1,2,"two\n5,6"\n1,3,\n2,3,5" disk\n3,10,"a ""b"", c"\n',
        ]:
            self.expect(PLAIN, "g.txt", content)

    def test_weights(self):
        for content in ["from,to,Weight\n1,2,.5\n1,3,1e3\n2,3,-.27\n",
                        "Weight;from;to\n0,5;1;2\n1000;1;3\n-0,27;2;3\n",
                        'u,v,weight\n1,2,"0,5"\n1,3,+1000\n2,3,"-0,27"\n',
                        "# FromNodeId\tToNodeId\tweight\n" + lines(WEIGHTED, "\t")]:
            self.expect(WEIGHTED, "g.csv", content)
        self.expect(WEIGHTED, "g.wel", lines(WEIGHTED))
        self.expect(WEIGHTED, "g.txt", lines(WEIGHTED), "--weight-column", "3")
        self.expect(WEIGHTED, "g.csv", "a,b,Cost\n" + lines(WEIGHTED, ","),
                    "--weight-column", "cost")
        self.expect(PLAIN[:3], "g.txt", lines(WEIGHTED), notice="--weight-column")
        grouped = "from;to;weight\n1;2;0,5\n1;3;1.000\n2;3;-0,27\n"
        self.refuse("g.csv", grouped, ":3:", "--decimal-mark")
        self.expect(WEIGHTED, "g.csv", grouped, "--decimal-mark", "comma")

    def test_names(self):
        table = "source,target\n" + lines(NAMED, ",")
        for content in [table, table.encode("utf-16"), table.encode("cp1252"), lines(NAMED, "\t"),
                        "A title\n" + table, '"Ann Lee" Zoë\n"Ann Lee" a#b\nZoë a#b\n']:
            self.expect(NAMED, "g.csv", content)
        self.expect([("мир", "час")], "g.txt", "мир час\n".encode("cp1251"), "--encoding", "cp1251")
        self.expect([("007", "7"), ("7", "bond")], "g.txt", "007 7\n7 bond\n")
        self.expect([("1 2 Elm", "3 4 Oak")], "g.csv", "from,to\n1 2 Elm,3 4 Oak\nfrom,to\n")
        self.expect([("007", "7")], "g.txt", "007 7\n", "--ids", "names")
        self.expect([('"#x"', '"#y"'), ('"#x"', "z")], "g.csv", "#x,#y\n# remark\nz,#x\n")
        for series in [[("node1", "node2"), ("node2", "node3")], [("idA", "idB"), ("idC", "idD")]]:
            self.expect(series, "g.csv", lines(series, ","))

    def test_doubt_names_its_option(self):
        table = "boss,aide\nann,bob\nbob,cy\n"
        self.refuse("g.csv", table, ":1:", "--header", "--no-header")
        self.expect([("ann", "bob"), ("bob", "cy")], "g.csv", table, "--header")
        self.expect([("aide", "boss"), ("ann", "bob"), ("bob", "cy")], "g.csv", table,
                    "--no-header")
        self.expect([("ann", "bob")], "g.csv", "boss,aide,age\nann,bob,3\n", notice="--no-header")
        self.refuse("g.txt", "1 2\n2 3\n3 x\n", ":3:", "--ids names")
        self.refuse("g.txt", "9 1 2\n3 4\n7 1 2 3\n5 1 2 3 4\n", "--from adjacency")

    def test_columns_by_number_and_name(self):
        table = "when,who,whom\n9,2,1\n8,3,1\n"
        arcs = [("1", "2"), ("1", "3")]
        for source, target in [("3", "2"), ("Whom", "who")]:
            self.expect(arcs, "g.csv", table, "--directed", "--source-column", source,
                        "--target-column", target)
        self.refuse("g.csv", table, "no column 'cost'", options=["--weight-column", "cost"])

    def test_bent_headers(self):
        triangle = PLAIN[:3]
        self.expect(triangle, "g.txt", "4 3\n1 2 1\n1 3 1\n2 3 1\n", notice="numbers of vertices")
        self.assertEqual(self.json("info", "g.txt")["vertices"], 4)
        body = "3 3 3\n2 1\n3 1\n3 2\n"
        self.expect(triangle, "g.mtx", BANNER[1:] + "pattern symmetric\n" + body, notice="banner")
        self.expect(triangle, "g", body, notice="banner")
        self.expect(triangle, "g.mtx", BANNER + "pattern symmetric\n%" + body, notice="comment")
        self.expect(triangle, "g", "c x\np col 3 3\nn 1 5\ne 1 2\ne 1 3\ne 2 3\n", notice="ignored")


class Formats(Reader):
    def test_content_comes_before_name(self):
        triangle = PLAIN[:3]
        self.expect(triangle, "g.gr", "p tw 3 3\n1 2\n1 3\n2 3\n")
        self.expect([("2", "1", "7")], "g.gr", "p sp 2 1\na 2 1 7\n")
        self.expect(triangle, "g.csv", "% sym unweighted\n1 2\n1 3\n2 3\n")
        self.expect(triangle, "g.txt", "3 3\n2 3\n1 3\n1 2\n")
        self.expect([("0", "1")], "g.adj", "AdjacencyGraph\n2\n2\n0\n1\n1\n0\n")
        self.expect([("1", "2"), ("1", "3")], "g.adj", "1: 2 3\n4\n")
        self.write("web.properties", "graphclass=it.unimi.dsi.webgraph.BVGraph\nversion=0\n"
                   "nodes=3\narcs=3\nwindowsize=7\nminintervallength=4\n")
        self.expect([("0", "1"), ("0", "2"), ("2", "0")], "web.graph", b"\x7d\xca\xf0")

    def test_matrices(self):
        self.expect([("1", "3", "5"), ("2", "5", "6")], "g.mtx",
                    BANNER + "integer general\n2 3 2\n1 1 5\n2 3 6\n", notice="bipartite")
        self.expect([("1", "2", "-4"), ("2", "1", "4")], "g.mtx",
                    BANNER + "real skew-symmetric\n2 2 1\n2 1 4\n")
        self.expect([("1", "1", "7"), ("2", "3", "0.5")], "g.mtx",
                    "%%MatrixMarket matrix array real symmetric\n3 3\n7\n0\n0\n0\n.5\n0\n")
        matrix = BANNER + "complex hermitian\n2 2 1\n2 1 1.5 2\n"
        self.refuse("g.mtx", matrix, "complex", "--ignore-weights")
        self.expect([("1", "2")], "g.mtx", matrix, "--ignore-weights")

    def test_every_metis_fmt(self):
        for fmt in range(8):
            before = "9 " * (fmt >> 2) + "8 7 " * (fmt >> 1 & 1)
            weight = " 5" * (fmt & 1)
            text = (f"% c\n3 1 {fmt:03b}{' 2' * (fmt >> 1 & 1)}\n"
                    f"{before}3{weight}\n{before}\n% c\n{before}1{weight}\n")
            self.expect([("1", "3", "5")[:2 + fmt % 2]], "g.graph", text)

    def test_konect(self):
        for sizes in ["% 3 2 2\n", ""]:
            self.expect([("1", "3", "3"), ("2", "4", "1")], "out.x",
                        f"% bip positive\n{sizes}1 1\n2 2\n1 1 2\n")

    def test_graphalytics_takes_the_files_beside_it(self):
        members = {"g.v": "1\n2\n9\n", "g.properties": "graph.g.directed = true\n",
                   "g.e": "2 1 0.5\n"}
        for name, text in members.items():
            self.write(name, text)
        for name in ["g.e", self.write("g.tar.gz", tar(members))]:
            self.expect([("2", "1", "0.5")], name, None, notice="3 vertices")

    def test_arrays(self):
        pairs = numpy.array(PLAIN, dtype=int)
        for kind in ["<i8", ">i4", "<u2", "u1"]:
            for array in [pairs, pairs.T, pairs.T.copy(), numpy.asfortranarray(pairs)]:
                self.expect(PLAIN, "g.npy", saved(array.astype(kind)))
        self.refuse("g.npy", saved(pairs * 0.5), "integers")
        self.refuse("g.npy", saved(-pairs), "offset 128", "negative")
        self.expect(PLAIN, "g.bin", pairs.astype("<u4").tobytes(), "--from", "u32")

    def test_foreign_formats_are_named(self):
        self.refuse("a.txt", "digraph g {\n a -> b\n}\n", "DOT")
        self.refuse("b.txt", '<?xml version="1.0"?>\n<gexf>\n', "GEXF")
        self.refuse("c.txt", "DL N=2\nformat=edgelist1\ndata:\n1 2\n", "UCINET")
        self.refuse("d.txt", b"PAR1\x15\x04\x15\x00\x00PAR1", "Parquet")
        self.refuse("e.txt", bytes(range(256)), "--from")


class Packed(Reader):
    def test_members_of_compressed_streams(self):
        halves = [lines(PLAIN[:2]).encode(), b"", lines(PLAIN[2:]).encode()]
        for pack in [gzip.compress, bz2.compress, lzma.compress]:
            self.expect(PLAIN, "g", b"".join(map(pack, halves)))
        for name, rows in [("a.el.zst", PLAIN[:2]), ("b.el.zst", PLAIN[2:])]:
            self.slim("-", name, program="slim-convert", input=lines(rows))
        frames = b"".join((self.dir / name).read_bytes() for name in ["a.el.zst", "b.el.zst"])
        self.expect(PLAIN, "g", frames)

    def test_cut_and_damaged_streams(self):
        for suffix in ["gz", "bz2", "xz", "zst"]:
            self.slim("generate", "rmat:scale=11", "-o", f"whole.el.{suffix}")
            whole = (self.dir / f"whole.el.{suffix}").read_bytes()
            for size in [0, 2, 12, len(whole) // 2, len(whole) - 1]:
                self.refuse(f"g.el.{suffix}", whole[:size], "cut short", f"offset {size}")
            if suffix != "zst":
                self.refuse(f"g.el.{suffix}", whole[:-9] + bytes([whole[-9] ^ 85]) + whole[-8:])

    def test_large_window_is_refused_with_a_budget_that_does(self):
        packed = lzma.compress(lines(PLAIN).encode(), filters=[
            {"id": lzma.FILTER_LZMA2, "preset": 0, "dict_size": 64 << 20}])
        self.refuse("g.xz", packed, "--memory", options=["--memory", "64M"])
        self.expect(PLAIN, "g.xz", packed, "--memory", "128M")

    def test_a_later_frame_with_a_large_window(self):
        def frame(window_log, text):
            block = (len(text) << 3 | 1).to_bytes(3, "little")
            return b"\x28\xb5\x2f\xfd\0" + bytes([window_log - 10 << 3]) + block + text.encode()
        frames = frame(17, lines(PLAIN[:2])) + frame(28, lines(PLAIN[2:]))
        self.expect(PLAIN, "g.zst", frames, "--memory", "384M")
        self.refuse("g.zst", frames, "--memory", options=["--memory", "128M"])
        piped = self.json("info", "-", "--memory", "1G", input=frames, text=False)
        self.assertEqual(piped["edges"], 4)

    def test_true_causes_in_archives(self):
        parts = tar({"d/part-0": "1 2\n", "d/part-1": "2 3\n"}, "w")
        self.refuse("g.tar", parts[:1024], "cut short", "d/part-0")
        self.refuse("g.tar.gz", gzip.compress(parts[:1024]), "cut short")
        self.expect([("1", "2"), ("2", "3")], "g.tar", parts[:2560])
        locked = bytearray(zipped({"g.txt": "1 2\n" * 99}))
        locked[6] |= 1
        locked[locked.index(b"PK\1\2") + 8] |= 1
        self.refuse("g.zip", bytes(locked), "encrypted")

    def test_archives(self):
        matrix = BANNER + "pattern symmetric\n3 3 1\n2 1\n"
        one = [("1", "2")]
        self.expect(one, "m.tar.gz", tar({"m/m_b.mtx": "", "m/m.mtx": matrix}))
        konect = tar({"k/README.k": "x", "k/out.k": "% sym unweighted\n1 2\n"}, "w:bz2")
        self.expect(one, "k.tar.bz2", konect)
        self.assertEqual(self.json("info", "-", input=konect, text=False)["edges"], 1)
        self.expect(one, "m.zip", zipped({"readme.html": "x", "m.el.gz": gzip.compress(b"1 2"),
                                          "__MACOSX/._m.el.gz": "x"}))
        two = zipped({"d/a.csv": "1,2", "d/b.csv": "3,4"})
        self.refuse("two.zip", two, "--member", "d/a.csv", "d/b.csv")
        self.expect([("3", "4")], "two.zip", two, "--member", "b.csv")
        self.refuse("two.tar", tar({"out.a": "1 2\n", "out.b": "3 4\n"}, "w"), "--member", "out.b")
        long = {"g.txt": "".join(f"{i} {i * i}\n" for i in range(3000))}
        for name, whole in [("c.tar", tar(long, "w")), ("c.tgz", tar(long)),
                            ("c.zip", zipped(long))]:
            self.refuse(name, whole[:len(whole) // 2], "cut short", "offset")

    def test_part_files(self):
        (self.dir / "out").mkdir()
        self.write("out/_SUCCESS", "")
        self.write("out/.part-00000.csv.crc", b"crc\0\0")
        self.write("out/part-00000.csv", "dst,src\n7,007\n")
        self.write("out/part-00001.csv.gz", gzip.compress(b"y,x\nx,7\n"))
        self.write("out/part-00002.csv", "")
        self.expect([("007", "7"), ("7", "x"), ("x", "y")], "out", None, "--directed")
        self.write("a.el", lines(PLAIN[:2]))
        self.write("b.csv", lines(PLAIN[2:], ","))
        self.assertEqual(self.json("import", "a.el", "b.csv", "-o", "g.slim")["edges"], 4)


class BadInput(Reader):
    def test_place_and_cause(self):
        pattern = BANNER + "pattern general\n"
        self.refuse("g.txt", "# c\n1 2\n\n3\n4 5\n", ":4:", "two ids", "--skip-bad-lines")
        self.refuse("g.txt", "1 2\r\n" * 100000 + "3 -4\r\n" + "5\r\n" * 99999, ":100001:", "'-4'")
        self.refuse("g.txt", f"1 2\n2 {2 ** 64}\n", ":2:")
        self.refuse("g.csv", "#N/A,2\n2,3\n3,4\n", ":1:", "#N/A")
        self.refuse("g.txt", f"a {'b' * 1025}\n", ":1:", "1024")
        self.refuse("g.txt", "1 2\n" * 20000 + "7" * (3 << 20), ":20001:", "limit")
        self.refuse("g.csv", 'from,to\na,"b\nc,d\n', ":2:", "quote")
        for weight in ["nan", "inf", "1e999", "x"]:
            self.refuse("g.wel", f"1 2 3\n2 3 {weight}\n", ":2:", "finite")
        self.refuse("g.mtx", pattern + "2 2 1\n1 3\n", ":3:", "out of range")
        self.refuse("g.mtx", pattern + "2 2 2\n1 2\n", ":3:", "declares 2")
        self.refuse("g.gr", "p sp 2 2\na 1 2 1\n", "declares 2")
        self.refuse("g.graph", "3 2\n2\n1 4\n2\n", ":3:", "out of range")
        self.refuse("g.graph", "4 2\n2\n1 3\n", "declares 4")
        self.refuse("g.graph", "3 1\n2\n3\n\n", "only one of its ends")
        self.refuse("g", "AdjacencyGraph\n2\n2\n0\n3\n", ":5:", "offsets")
        self.refuse("g.u32", bytes(10), "offset 10")
        self.refuse("g.sg", struct.pack("<bqqqqqi", 1, 1, 2, 0, 1, 1, 1), "cut short")
        self.refuse("g.graph", b"\x7d\xca\xf0\0\1\2", "g.properties")

    def test_huge_claims_take_no_memory(self):
        huge = 10 ** 18
        for name, content in [
            ("g.mtx", f"{BANNER}pattern general\n3 3 {huge}\n"), ("g.gr", f"p sp {huge} 1\n"),
            ("g.mtx", f"{BANNER}pattern general\n{huge} {huge} 0\n"), ("g.graph", f"3 {huge}\n"),
            ("g", f"AdjacencyGraph\n1\n{huge}\n"), ("g.sg", struct.pack("<bqq", 0, huge, 5)),
            ("out.g", f"% sym unweighted\n% {huge} 2 2\n"),
        ]:
            self.refuse(name, content, f"{huge:,}", options=["--memory", "64M"])

    def test_skipping_counts_and_reports(self):
        self.write("g.wel", "1 2 1\n3\n2 3 nan\n3 4 2\nx 5 1\n")
        self.expect([("1", "2", "1"), ("3", "4", "2")], "g.wel", None, "--skip-bad-lines",
                    notice="skipped 3 bad lines; the first is g.wel:2:")
        report = self.json("import", "g.wel", "-o", "g.slim", "--skip-bad-lines")
        self.assertEqual(report["bad_lines_skipped"], 3)


if __name__ == "__main__":
    main()
