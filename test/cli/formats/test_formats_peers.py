"""METIS's and GAPBS's own programs judge our files, where they are on the PATH."""
import itertools
import random
import shutil
import subprocess
import unittest

from harness import main
from test_formats_write import Writer, random_graph


class Peers(Writer):
    @unittest.skipUnless(shutil.which("graphchk"), "METIS's programs are not installed")
    def test_graphchk(self):
        self.store(random_graph(random.Random(6), "sparse", True, "whole"), True)
        self.convert("g.slim", "g.graph")
        said = subprocess.check_output(["graphchk", self.dir / "g.graph"], text=True)
        self.assertIn("The format of the graph is correct", said)

    @unittest.skipUnless(shutil.which("converter"), "GAPBS's converter is not on the PATH")
    def test_gapbs(self):
        for directed, (text, binary) in itertools.product([False, True],
                                                          [("el", "sg"), ("wel", "wsg")]):
            self.store(random_graph(random.Random(7), "dense", directed, "whole"), directed)
            self.convert("g.slim", f"g.{text}")
            self.convert("g.slim", f"g.{binary}")
            flags = ["-s"] * (not directed) + ["-w"] * (text == "wel")
            subprocess.check_output(["converter", *flags, "-f", f"g.{text}", "-b", "theirs"],
                                    cwd=self.dir)
            self.assertEqual((self.dir / "theirs").read_bytes(),
                             (self.dir / f"g.{binary}").read_bytes())


if __name__ == "__main__":
    main()
