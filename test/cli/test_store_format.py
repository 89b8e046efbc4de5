"""The stores that the program writes, read by a reader that follows the specification."""
import random
from unittest import mock

from harness import SOURCE, Case, main
from store_reader import Block, Store

SCALED = ["--to", "wel", "--weights", "scaled"]


def parsed(text, named):
    lines = (line.split() for line in text.splitlines())
    return [(u, v, float(w)) if named else (int(u), int(v), float(w)) for u, v, w in lines]


class SpecifiedReader(Case):
    def read(self, name):
        """Reads a store both ways, and checks that the two agree."""
        store = Store(self.dir / name)
        text = self.slim("export", name, "-o", "-", *SCALED, text=False).stdout
        named = store.manifest["ids"]["kind"] == "names"
        self.assertTrue(list(store.rows()) == parsed(text, named))
        return store

    def test_ids_and_weights_of_every_form(self):
        rng = random.Random(1)
        for name, make_id, make_weight in [
                ("range", lambda v: 5 + v % 50, lambda: rng.randrange(-2**30, 2**30) >> 8),
                ("numbers", lambda v: v**4 % 2**64, lambda: rng.randrange(1000) / 8),
                ("numbers", lambda v: v**3, lambda: rng.choice([rng.random(), 0.5, -1e30])
                 if rng.random() < 0.02 else rng.randrange(-10**4, 10**4) / 100),
                ("numbers", lambda v: v**2, lambda: rng.randrange(10**12) / 1000),
                ("numbers", lambda v: 3 * v, lambda: rng.choice([0.1, 1 / 3, -2e100])),
                ("names", lambda v: f"é/{v}".encode(), lambda: rng.random() * 1e-200)]:
            with self.subTest(name):
                arcs = {(make_id(rng.getrandbits(20)), make_id(rng.getrandbits(20))): make_weight()
                        for _ in range(20000)}
                rows = [(u, v, weight) for (u, v), weight in arcs.items()]
                self.write("g.wel", "".join(
                    f"{u.decode()} {v.decode()} {w}\n" if name == "names" else f"{u} {v} {w}\n"
                    for u, v, w in rows))
                self.slim("import", "g.wel", "-o", name + ".slim", "--directed", "--force")
                store = self.read(name + ".slim")
                self.assertEqual(store.manifest["ids"]["kind"], name)
                self.assertTrue(list(store.rows()) == sorted(rows))

    def test_several_shards_and_blocks_and_all_sizes_of_gap(self):
        for number, spec in enumerate(["uniform:vertices=200000000,edges=3000", "rmat:scale=12",
                                       "grid:rows=150"]):
            self.slim("generate", spec, "-o", f"{number}.slim")
            self.assertGreater(len(self.read(f"{number}.slim").edges), 2900)

    def test_factors_of_chained_stages(self):
        rng = random.Random(2)
        self.write("g.wel", "".join(
            f"{rng.randrange(99)} {rng.randrange(99)} {rng.random()}\n" for _ in range(2000)))
        stages = ["--scheme=uniform:keep=0.9,reweight=yes", "--scheme=spectral:keep=0.7",
                  "--scheme=affinity:keep=0.9", "--scheme=balanced:keep=0.7,connected=no"]
        for direction in "--directed", "--undirected":
            for kind in "lengths", "strengths":
                self.slim("compress", "g.wel", "-o", "s.slim", "--force", *stages, direction,
                          "--weights-are", kind)
                kinds = {rule["kind"] for rule in self.read("s.slim").manifest["factors"]}
                self.assertEqual(kinds, {"constant", "product", "inverse-chance", "inverse-parts"})

    def test_summaries(self):
        self.slim("generate", "rmat:scale=9", "-o", "g.slim")
        for name, epsilon in ("exact.slim", 0), ("lossy.slim", 0.3):
            self.slim("compress", "g.slim", "-o", name, "--scheme", f"summary:epsilon={epsilon}")
            self.assertLessEqual({"superedges", "additions", "removals"},
                                 set(self.read(name).tables))
        self.assertTrue(self.read("exact.slim").edges == self.read("g.slim").edges)

    def test_merged_vertices_give_the_collapsed_graph(self):
        self.slim("generate", "rmat:scale=8", "-o", "g.slim")
        self.slim("compress", "g.slim", "-o", "s.slim", "--scheme", "collapse:p=1")
        collapsed = self.read("s.slim")
        host = collapsed.merged()
        self.assertGreater(len(host), 20)

        def pairs(store):
            ends = (frozenset([host.get(u, u), host.get(v, v)]) for u, v, _ in store.rows())
            return {pair for pair in ends if len(pair) == 2}

        self.assertEqual(pairs(self.read("g.slim")), pairs(collapsed))

    def test_two_decimal_weights_take_at_most_16_bits_and_come_back_exactly(self):
        rng = random.Random(3)
        rows = [(v // 10, 20000 + v, rng.randrange(1, 10000) / 100) for v in range(200000)]
        self.write("g.wel", "".join(f"{u} {v} {w:.2f}\n" for u, v, w in rows))
        weighted = self.json("import", "g.wel", "-o", "w.slim")["bytes"]
        bare = self.json("import", "g.wel", "-o", "b.slim", "--ignore-weights")["bytes"]
        self.assertLessEqual(8 * (weighted - bare) / len(rows), 16)
        self.assertGreater(8 * (weighted - bare) / len(rows), 13)  # Their entropy is 13.3 bits.
        text = self.slim("export", "w.slim", "-o", "-", *SCALED).stdout
        self.assertTrue(parsed(text, False) == rows)

    def test_the_kept_stores_of_each_version_open_whole_and_export_as_they_did(self):
        for version, count in (1, 9), (2, 6):
            stores = sorted((SOURCE / f"test/stores/v{version}").glob("*.slim"))
            self.assertEqual(len(stores), count)
            for path in stores:
                with self.subTest(path.name, version=version):
                    self.slim("verify", path)
                    self.assertEqual(self.read(path).manifest["version"], version)
                    self.assertEqual(self.slim("export", path, "-o", "-", *SCALED).stdout,
                                     path.with_suffix(".txt").read_text())

    def test_the_kept_stores_have_all_that_version_2_adds(self):
        forms, reals = set(), Block.reals

        def noting_the_form(block, count):
            forms.add(block.getvalue()[block.tell()])
            return reals(block, count)

        with mock.patch.object(Block, "reals", noting_the_form):
            manifests = [Store(path).manifest for path in SOURCE.glob("test/stores/v2/*.slim")]
        self.assertLessEqual({3, 4}, forms)
        rules = [rule for manifest in manifests for rule in manifest["factors"]]
        self.assertLessEqual({"digits", "joined", "gain"}, {key for rule in rules for key in rule})
        self.assertEqual({False, True}, {"gain" in rule for rule in rules
                                         if rule["kind"] == "inverse-parts"})
        self.assertTrue(any(table["shards"][0]["count"] < manifest["vertices"]
                            for manifest in manifests for table in manifest["tables"].values()
                            if table["kind"] == "sparse-values"))


if __name__ == "__main__":
    main()
