"""WebGraph's BV format, against the same graphs read as plain pairs."""
import gzip
import random
import sys

import numpy

from harness import SOURCE, Case, main

sys.path.append(str(SOURCE / "bench"))
from jobs.webgraph import Encoder, web_like  # noqa: E402

IGNORED = "g.offsets: ignored"


class WebGraph(Case):
    def imported(self, *arguments):
        """The store's files, and the messages."""
        done = self.slim("import", *arguments, "-o", "g.slim", "--force", "--memory", "64M")
        return self.store_bytes("g.slim"), done.stderr

    def encode(self, lists, encoder=Encoder(), copies=1, options=("--directed",)):
        """Writes g.graph, and returns the store that it must give. No vertex may be isolated."""
        encoder.write(self.dir / "g.graph", lists, copies)
        pairs = numpy.array([(u, v) for u, targets in enumerate(lists) for v in targets])
        shifted = [pairs + copy * len(lists) for copy in range(copies)]
        numpy.concatenate(shifted).astype("<u4").tofile(self.dir / "g.u32")
        return self.imported("g.u32", *options)[0]

    def expect(self, wanted, *options, ignored=False, name="g.graph"):
        found, messages = self.imported(name, *options)
        self.assertTrue(found == wanted)
        self.assertEqual(IGNORED in messages, ignored, messages)

    def lists(self, seed, vertices):
        return [*web_like(seed, vertices)[:-1], list(range(vertices))]

    def test_every_code_with_and_without_offsets(self):
        encoders = [Encoder(window=0), Encoder(least_interval=0, k=1), Encoder(window=300, k=16),
                    Encoder(codes={"RESIDUALS": "NIBBLE", "BLOCKS": "UNARY"}, least_interval=1),
                    Encoder(codes=dict.fromkeys(["OUTDEGREES", "REFERENCES", "BLOCK_COUNT",
                                                 "BLOCKS", "RESIDUALS", "OFFSETS"], "DELTA")),
                    *(Encoder(codes={"RESIDUALS": "GOLOMB"}, k=k) for k in (1, 3, 8, 100))]
        for seed, encoder in enumerate(encoders):
            with self.subTest(encoder):
                wanted = self.encode(self.lists(seed, 300), encoder)
                self.expect(wanted)
                (self.dir / "g.offsets").unlink()
                self.expect(wanted)

    def test_many_rounds_on_any_threads(self):
        for chain in 3, 10**9:
            wanted = self.encode(self.lists(1, 3000), Encoder(longest_chain=chain), copies=32)
            for threads in 1, 3:
                self.expect(wanted, "--threads", threads)
        self.write("g.graph.gz", gzip.compress((self.dir / "g.graph").read_bytes(), 1))
        self.expect(wanted, name="g.graph.gz")

    def test_a_list_that_is_longer_than_a_round(self):
        vertices = 270_000
        lists = [[1], list(range(vertices)), [0, 5], *[[]] * (vertices - 3)]
        self.expect(self.encode(lists, Encoder(window=1)), "--threads", 1)

    def test_wrong_offsets_are_ignored(self):
        Encoder().write(self.dir / "other.graph", self.lists(3, 2000), 32)
        wanted = self.encode(self.lists(2, 2000), copies=32)
        right, draw = (self.dir / "g.offsets").read_bytes(), random.Random(1)
        wrong = [b"", bytes(100), b"\xff" * 10**5, right[:-9], right[1:],
                 (self.dir / "other.offsets").read_bytes()]
        for at in draw.sample(range(len(right)), 6):
            wrong.append(right[:at] + bytes([right[at] ^ 1 << at % 8]) + right[at + 1:])
        for offsets in wrong:
            self.write("g.offsets", offsets)
            self.expect(wanted, "--threads", draw.randint(1, 2), ignored=True)

    def test_options_that_change_the_graph(self):
        for options in (["--undirected"], ["--directed", "--drop-loops"],
                        ["--directed", "--duplicates", "sum"]):
            self.expect(self.encode(self.lists(4, 300), options=options), *options)
        self.expect(self.encode(self.lists(4, 300)), "g.graph")

    def test_damage_is_named(self):
        self.encode(self.lists(5, 300))
        whole = (self.dir / "g.graph").read_bytes()
        # The second list copies the successor 1 from the first, and then names it again.
        twice = int("010" "1" "1" "1011" "011" "01" "1" "1" "100".ljust(24, "0"), 2)
        for content, cause in ((whole[:-1], "cut short"), (whole[:99], "cut short"),
                               (twice.to_bytes(3, "big") + whole, "vertex 1 is damaged")):
            self.write("g.graph", content)
            done = self.slim("import", "g.graph", "-o", "bad.slim", code=1)
            self.assertIn(cause, done.stderr)


if __name__ == "__main__":
    main()
