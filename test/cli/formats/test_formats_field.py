"""Tables as people have them: which columns are the ends, and how rows are cut."""
import random

from harness import SOURCE, main
from test_formats_read import BANNER, Reader, lines

FIELD = SOURCE / "test/field"
TRIANGLE = "10 11, 10 12, 11 12"
NAMES = "ann bob, ann cy, bob cy"
TRIPLES = "france italy, italy rome, norway oslo, norway sweden"
COLUMNS = "--source-column"


def edges(text):
    return [tuple(edge.split()) for edge in text.split(", ")]


class Tables(Reader):
    def gives(self, wanted, content, *options, name="g.csv", notice=""):
        self.expect(edges(wanted), name, content, *options, notice=notice)

    def size(self, name, *options):
        info = self.json("info", name, *options)
        return info["vertices"], info["edges"], info["directed"]


class Samples(Tables):
    def test_read(self):
        iris = "italy france, norway sweden, oslo norway, rome italy"
        ratings = "1 1, 1 2, 2 1, 2 3, 3 2"
        for name, wanted, notice, *options in [
            ("neo4j.csv", "101 102 5, 101 103 2, 101 104 2, 102 103 5", ""),
            ("triples-header.tsv", TRIPLES, "column 1 ('head') to column 3 ('tail')"),
            ("triples.tsv", TRIPLES, "column 1 to column 3"),
            ("triples.nt", ", ".join(" ".join(f"http://example.org/{end}" for end in edge)
                                     for edge in edges(iris)), "predicates"),
            ("net.sif", "a b, a c, b c, c d", "types"),
            ("r-table.txt", TRIANGLE, "column 2 ('from')"),
            ("drugs.csv", "aspirin heparin, aspirin warfarin, heparin warfarin", "header"),
            ("networkx.edgelist", "a b 4, a c 0.5, b c 3", "attributes"),
            ("spark-pairs.txt", "1 2, 1 3, 2 3", ""),
            ("nulls.tsv", "ann bob", "skipped 2 bad lines", "--skip-bad-lines"),
            ("ratings.csv", ratings, "", "--bipartite"),
            ("ratings.dat", ratings, "", "--bipartite"),
            ("ratings.csv", "1 1, 1 2, 2 3", "--bipartite"),
            ("gephi.csv", "0 1 2, 1 0 5, 1 2 1", ""),
            ("repeats.csv", "a b 3, a c 2", "adding up", "--duplicates", "sum"),
            ("repeats.mtx", "1 2 3, 2 3 4", "adding up"),
            ("size-line.txt", "1 6 2, 4 7 1, 5 6 3, 6 7 1", "first line"),
            ("size-line-from-zero.txt", "0 6, 4 7, 5 6, 6 7", "first line"),
            ("ragged.txt", "0 1, 0 2, 0 3, 1 2, 2 3, 2 4, 3 4", "", "--from", "adjacency"),
            ("one-sided.graph", "1 2 5, 1 3 1, 3 4 2", "one of their ends", "--undirected"),
            ("no-break-spaces.mtx", "1 2 1.5, 2 3 2.25, 3 4 1200.5, 4 1 4", ""),
        ]:
            self.gives(wanted, (FIELD / name).read_bytes(), *options, name=name, notice=notice)
        for name, size, *options in [
            ("size-line.txt", (8, 4, False)), ("size-line-from-zero.txt", (8, 4, False)),
            ("ratings.csv", (6, 5, False), "--bipartite"), ("gephi.csv", (3, 3, True)),
            ("ratings.dat", (6, 5, False), "--bipartite"), ("no-break-spaces.mtx", (4, 4, True)),
        ]:
            self.assertEqual(self.size(name, *options), size)

    def test_refused(self):
        for name, *words in [
            ("nulls.tsv", ":2:", "missing"), ("dense.txt", "dense"),
            ("ragged.txt", "--from adjacency"), ("no-source.csv", "no source", "Boris,1.5"),
            ("one-sided.graph", "only one of its ends", "--undirected"),
        ]:
            self.refuse(name, (FIELD / name).read_bytes(), *words)


class Columns(Tables):
    PAIRS = [(10, 11), (11, 12), (10, 12)]

    def table(self, header, row, pairs=PAIRS):
        rows = [row.format(u=u, v=v, i=i, n=i + 1) for i, (u, v) in enumerate(pairs)]
        return "\n".join([header] * bool(header) + rows) + "\n"

    def test_headers(self):
        for header, row in [
            ("n,:END_ID,:TYPE,a:START_ID", "{i},{v},KNOWS,{u}"),
            ("object,predicate,subject", "{v},7,{u}"), ("note,user2,user1", "x{i},{v},{u}"),
            ("creationDate|Person1Id|Person2Id", "2010-01-0{n}T10:00:00|{u}|{v}"),
            ("creationDate|Person.id|Person.id", "12345{i}|{u}|{v}"),
            ("tx,amount,from_account,to_account", "90{i},10,{u},{v}"),
            ("start_time,end_time,start_station_id,end_station_id", "1,2,{u},{v}"),
            ("src_port,dst_port,src_ip,dst_ip", "80,80,{u},{v}"),
            ("year,who,whom", "2019,{u},{v}"), ("Unnamed: 0,p,q", "{i},{u},{v}"),
            ('"","V1","V2"', '"{n}",{u},{v}'), (",0,1", "{i},{u},{v}"), ("id,p,q", "{n},{u},{v}"),
            ("p q", "{n} {u} {v}"), ("p,weight,q", "{u},1,{v}"), ("_id,_start,_end", "{i},{u},{v}"),
            ("p,q,score1,score2", "{u},{v},{i},{n}"), ("p,q,start,end", "{u},{v},{i},{n}"),
            ("p,q,from,to", "{u},{v},199{i},200{i}"), ("p,q,group1,group2", "{u},{v},{i},{n}"),
            ("from to", "{u} {v} {i}"), ("v,w", "{u},{v}"),
        ]:
            self.gives(TRIANGLE, self.table(header, row), "--directed", "--ignore-weights")

    def test_values(self):
        for row in ["2020-01-0{n},{u},{v}", "{i},{u},{v}", "2019,{u},{v}", "{u},knows,{v}",
                    "160000000{i} {u} {v}", "0.{n} {u} {v}", '"{n}" {u} {v}', "{u},,{v}",
                    "{u},{v},{i}", "{u} {v} 1{n}", "{u},{v},2020-01-01,x"]:
            self.gives(TRIANGLE, self.table("", row), "--directed", notice="the edges go from")
        people = [("ann", "bob"), ("bob", "cy"), ("ann", "cy")]
        for header, row in [("", "{i},{u},{v}"), ("", "e{i},{u},{v}"), ("", "{u}\tr{i}\t{v}"),
                            ("0,1", "{u},{v}"), ("u,v", "{u},{v}"),
                            ('"V1","V2"', '"{u}","{v}"'),
                            ("when,who,whom", "1/{n}/2020,{u},{v}"), ("foo1,foo2", "{u},{v}"),
                            ("author_name,reviewer_name", "{u},{v}"), ("", "{u},{v},x,x")]:
            self.gives(NAMES, self.table(header, row, people), "--directed")

    def test_doubt_is_refused(self):
        rng = random.Random(1)
        wide = [(rng.randrange(10 ** 7), rng.randrange(10 ** 7)) for _ in range(3000)]
        close = [(rng.randrange(50), rng.randrange(50)) for _ in range(3000)]
        for row, pairs in [("{i},{u},{v}", wide), ("{i},{u},{v}", close), ("q{u},met,q{v}", wide),
                           ("{u},3,{v}", close), ("2020-01-01,{u},{v},5", wide)]:
            table = self.table("", row, pairs)
            self.refuse("g.csv", table, COLUMNS, table.split()[0])
        self.refuse("g.csv", "source,weight\n1,2\n2,3\n", "no target")
        self.refuse("g.csv", "target,weight,note\na,1,x\nb,2,y\n", "no source")
        for table in ["501,1,2\n777,2,3\n640,3,1\n",
                      "1,1,ann,bob\n1,1,bob,cy\n1,2,cy,ann\n2,1,ann,cy\n",
                      "from_bank,from_account,to_bank,to_account\n1,11,2,12\n2,12,1,13\n"]:
            self.refuse("g.csv", table, COLUMNS)
        self.refuse("g.csv", ",friend\n0,5\n1,6\n", "names of the rows")

    def test_ordinary_lists_keep_their_first_two_columns(self):
        rng = random.Random(2)
        draws = {
            "path": lambda i: (i, i + 1), "tree": lambda i: (i + 1, rng.randrange(i + 1)),
            "star": lambda i: (i + 1, 0), "sorted": lambda i: (i // 16, rng.randrange(10 ** 6)),
            "by target": lambda i: (rng.randrange(250), i // 90),
            "ratings": lambda i: (1 + i // 400, rng.randrange(100, 9000)),
            "small": lambda i: (rng.randrange(9), rng.randrange(9)),
            "names": lambda i: (f"u{rng.randrange(10 ** 6)}", f"m{rng.randrange(10 ** 6)}"),
        }
        extras = [lambda: [rng.randint(1, 5)], lambda: [rng.randint(1, 255)],
                  lambda: [rng.random(), 10 ** 9 + rng.randrange(10 ** 6)],
                  lambda: [rng.choice("xyz"), rng.choice("xyz")]]
        for kind, draw in draws.items():
            for count in [5, 30, 2500]:
                for extra in extras:
                    rows = [tuple(map(str, (*draw(i), *extra()))) for i in range(count)]
                    with self.subTest(kind=kind, rows=rows[:5], count=count):
                        got, _ = self.read("g.tsv", lines(rows, "\t"), "--directed")
                        self.assertTrue(set(got) == {row[:2] for row in rows})

    def test_first_rows_that_are_edges(self):
        self.gives("BRCA1 BRCA2, EGFR KRAS", "BRCA1,BRCA2\nEGFR,KRAS\n")
        self.gives("user1 user2, user3 user4", "user1,user2\nuser3,user4\n")
        self.gives("0 1, 1 2", "0,1\n1,2\n")
        self.gives("1 2, 2 3, 3 3", "3 3 1\n1 2 1\n2 3 1\n")

    def test_gephi_types(self):
        self.gives("1 2, 2 3, 3 2", "Source,Target,Type\n1,2,Directed\n2,3,Undirected\n")
        self.gives("1 2", "Source,Target,Type\n2,1,Undirected\n")
        self.refuse("g.csv", "Source,Target,Type\n" + "1,2,Undirected\n" * 9000 + "2,3,Directed\n",
                    ":9002:", "--directed")


class Fields(Tables):
    def test_punctuation(self):
        for row in ["({}, {})", "[{},{}],", "{}::{}", "{} -> {}", "{}||{}", "{} {} {{}}",
                    "{}\xa0{}", "{},\xa0{}", "(({},{}),0.5)", "({},({},0.5))", "{} -- {} 3"]:
            for wanted in [TRIANGLE, NAMES]:
                self.gives(wanted, "".join(row.format(*edge) + "\n" for edge in edges(wanted)))
        self.gives(NAMES, "('ann', 'bob')\n('ann', 'cy')\n(u'bob', u'cy')\n")
        self.gives("1 2", "1<>2\n", "--delimiter", "<>")
        self.gives("1 2", b"1\xa02\n")
        self.expect([("Meg Ryan", "Tom Hanks")], "g.txt", "Tom Hanks::Meg Ryan\n", "--no-header")
        self.expect([("(0, 0)", "(0, 1)")], "g.txt", "(0, 0) (0, 1) {}\n")

    def test_names_keep_their_punctuation(self):
        for pairs, gap in [([("a::b", "c::d"), ("c::d", "e::f")], " "),
                           ([("Gene::1", "Gene::2"), ("Gene::2", "Gene::3")], "\t"),
                           ([("(a)", "(b)"), ("(b)", "(c)")], " "),
                           ([("a\xa0b", "c"), ("c", "d\xa0e")], " ")]:
            self.expect(pairs, "g.txt", lines(pairs, gap), "--no-header")

    def test_dictionaries(self):
        text = ("a b {'note': \"it's, {x}\", 'weight': np.float64(2.5)}\n"
                "a c {'in': {'weight': 9}, 'cost': 4}\n")
        self.gives("a b 2.5, a c 1", text)
        self.gives("a b 1, a c 4", text, "--weight-column", "cost")
        self.gives("1 2 3", "1,2,{'weight': 3, 'x': 1}\n")
        self.gives("1 2 3", "(1, 2, {'weight': 3})\n")
        self.refuse("g.txt", "1 2 {}\n" * 20000 + "2 3 {'weight': 2}\n", ":20001:",
                    "--weight-column")
        self.refuse("g.txt", "a b {}\nNew York b {}\n", ":2:", "blanks")

    def test_missing_values(self):
        for word in ["\\N", "NULL", "NA", "NaN", "null"]:
            self.refuse("g.csv", f"from,to\nann,bob\nbob,{word}\n", ":3:", "missing")
            self.refuse("g.csv", f"1,2\n2,{word}\n3,{word}\n", ":2:", "missing")
        self.refuse("g.csv", "1,2\n2,None\n3,None\n", ":2:", "missing")
        self.gives('"NULL" ann', 'from,to\nann,"NULL"\n')
        self.gives('"NA" ZA, US ZA', "from,to\nNA,ZA\nUS,ZA\n")

    def test_size_lines(self):
        body = "0 1\n1 2\n0 2\n"
        for head in ["5 3\n", "5\n3\n", "5 5 3\n"]:
            self.gives("0 1, 0 2, 1 2", head + body, name="g.tsv", notice="first line")
            self.assertEqual(self.size("g.tsv"), (5, 3, False))
        self.gives("0 1, 0 2, 1 2", "3\n" + body, name="g.txt")
        self.gives("0 1, 0 2, 1 2", "99\n" + body, "--header", name="g.txt")
        self.refuse("g.txt", "4 3\n1 2\n2 3\n3 4\n", "size line", "--no-header")
        self.refuse("g.txt", "5 5 4\n" + body, "declares 4")
        self.refuse("g.txt", "2 3 3\n" + body, "rectangular", "--bipartite")
        long = "".join(f"{i % 5000} {i * 7 % 4999}\n" for i in range(30000))
        self.write("g.txt", "6000 30000\n" + long)
        self.assertEqual(self.size("g.txt")[0], 6000)

    def test_matrices_and_lists_are_named(self):
        for text in ["0,2.5,0\n2.5,0,1\n0,1,0\n", ",a,b\na,0,1\nb,1,0\n",
                     "1 0 1\n0 1 1\n1 1 0\n0 0 1\n",
                     '"a" "b" "c"\n"a" 0 1 0\n"b" 0 0 1\n"c" 0 0 0\n',
                     "0 5 0 0\n0 0 7 0\n0 0 0 2\n3 0 0 0\n"]:
            self.refuse("g.csv", text, "dense")
        for text in ["a b c d\nb c\nc d\n", "a,b,c,d\nb,c\nc,d\n", "a: b c d\nb: c\nc: d\n",
                     "a\tb,c,d\nb\tc\nc\td\n", "a\t['b', 'c', 'd']\nb\t['c']\nc\t['d']\n"]:
            self.refuse("g.txt", text, "--from adjacency")
            self.gives("a b, a c, a d, b c, c d", text, "--from", "adjacency")
        self.refuse("g.txt", "0 1 3\n1 0 2\n2 1 3\n3 0 2\n", "--from adjacency")
        for text in ["[(1, 2), (2, 3), (3, 1)]\n", "Row(src=1, dst=2)\nRow(src=2, dst=3)\n"]:
            self.refuse("g.txt", text, "brackets")
        self.refuse("g.txt", "Rome Oslo\nNew York Rome\nRome Bern\n", "blanks")

    def test_no_advice_to_skip_sound_lines(self):
        for name, text in [("g.mtx", BANNER + "pattern general\n3 3 2\n0 1\n1 2\n"),
                           ("g.graph", "2 1\n1\n0\n"), ("g.gr", "p sp 2 1\na 0 1 1\n"),
                           ("g.net", "*Vertices 2\n*Edges\n0 1\n"), ("g.txt", "1~2\n2~3\n3~4\n")]:
            done = self.slim("info", self.write(name, text), code=1)
            self.assertNotIn("--skip-bad-lines", done.stderr)


class Repeats(Tables):
    def test_matrix_entries_add_up(self):
        text = BANNER + "real general\n3 3 5\n1 2 1\n2 1 3\n1 2 2\n3 1 1e-400\n2 3 4\n"
        self.gives("1 2 3, 2 1 3, 2 3 4, 3 1 0", text, name="g.mtx")
        self.gives("1 2 3, 1 3 0, 2 3 4", text, "--undirected", name="g.mtx")
        self.gives("1 2 2, 2 1 3, 2 3 4, 3 1 0", text, "--duplicates", "max", name="g.mtx")
        self.gives("1 2 3", BANNER + "real symmetric\n2 2 2\n2 1 1\n2 1 2\n", name="g.mtx")
        self.write("h.mtx", text)
        self.assertEqual(self.json("info", "g.mtx", "h.mtx", "--undirected")["edges"], 3)

    def test_metis_has_none(self):
        for options in [[], ["--undirected"], ["--skip-bad-lines"], ["--duplicates", "sum"]]:
            rows, notices = self.read("g.graph", "2 1 1\n2 5\n1 5\n", *options)
            self.assertEqual((rows, "merged" in notices), (edges("1 2 5"), False))


class Bipartite(Tables):
    def test_sides_survive(self):
        rng = random.Random(3)
        rows = {(str(rng.randrange(40)), str(rng.randrange(60))) for _ in range(600)}
        self.write("g.csv", "user,item\n" + lines(sorted(rows), ","))
        self.slim("compress", "g.csv", "--bipartite", "-o", "a.slim", "--keep", "0.6")
        self.slim("compress", "a.slim", "-o", "b.slim", "--scheme", "uniform:keep=0.5")
        self.slim("check", "g.csv", "a.slim", "--bipartite")
        kept = {row[:2] for row in self.read("b.slim", None)[0]}
        self.assertTrue(kept and kept < rows)
        self.assertTrue(self.json("info", "b.slim")["bipartite"])
        result = self.slim("run", "degrees", "g.csv", "--bipartite", "-o", "-").stdout
        degrees = dict(line.split("\t") for line in result.splitlines())
        for side, column in [("source", 0), ("target", 1)]:
            self.assertEqual(int(degrees[f"{side}:7"]), sum(row[column] == "7" for row in rows))
        digest = self.json("info", "g.csv", "--bipartite")["digest"]
        for name in ["h.tsv", "h.graphml"]:
            self.slim("g.csv", name, "--bipartite", program="slim-convert")
            self.assertEqual(self.json("info", name)["digest"], digest)

    def test_other_inputs(self):
        self.gives("1 1, 2 1", ":START_ID(User),:END_ID(Film)\n1,1\n2,1\n", notice="id spaces")
        self.assertEqual(self.size("g.csv"), (3, 2, False))
        for name, text in [("g.mtx", BANNER + "pattern general\n2 2 1\n2 1\n"),
                           ("out.g", "% bip unweighted\n% 1 2 2\n2 1\n")]:
            self.gives("2 1", text, "--bipartite", name=name)
            self.assertEqual(self.size(name, "--bipartite"), (4, 1, False))
        self.gives("source:1 target:2, target:2 source:1", "1,2\n", "--bipartite",
                   "--both-directions")
        self.assertNotIn("--bipartite", self.read("g.csv", "user_id,friend_id\n1,2\n")[1])


if __name__ == "__main__":
    main()
