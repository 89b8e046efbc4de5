"""Runs the built programs in a temporary folder."""
import json
import os
import pathlib
import subprocess
import sys
import tempfile
import unittest

SOURCE = pathlib.Path(os.environ.get("SLIM_SOURCE", pathlib.Path(__file__).parents[3])).resolve()
BIN = pathlib.Path(os.environ.get("SLIM_BIN", SOURCE / "build/bin")).resolve()
DATA = SOURCE.parent / "shared/data"
SANITIZED = bool(os.environ.get("SLIM_SANITIZE"))

needs_data = unittest.skipUnless(DATA.is_dir(), f"the public graphs are not in {DATA}")


def facts():
    """The rows of FACTS.tsv, with their values typed."""
    head, *rows = [line.split("\t") for line in (DATA / "FACTS.tsv").read_text().splitlines()]
    return [dict(zip(head, [row[0], *map(json.loads, row[1:])])) for row in rows]


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="slim-test-")
        self.addCleanup(folder.cleanup)
        self.dir = pathlib.Path(folder.name)

    def slim(self, *arguments, code=0, program="slim-stream", **options):
        """Runs a command and checks its exit code. Its output is text unless text=False."""
        options.setdefault("text", True)
        if "input" not in options:
            options.setdefault("stdin", subprocess.DEVNULL)
        done = subprocess.run([BIN / program, *map(str, arguments)], cwd=self.dir,
                              capture_output=True, timeout=600, **options)
        self.assertEqual(done.returncode, code, f"{arguments}\n{done.stderr}")
        return done

    def json(self, *arguments, **options):
        return json.loads(self.slim(*arguments, "--json", **options).stdout)

    def write(self, name, content):
        path = self.dir / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return name

    def listing(self):
        """The names in the folder, hidden ones too."""
        return sorted(os.listdir(self.dir))

    def store_bytes(self, name):
        return {path.name: path.read_bytes() for path in (self.dir / name).iterdir()}


def main():
    """Exits with 77, which CTest shows as skipped, if cases were skipped and none failed."""
    result = unittest.main(exit=False, verbosity=2).result
    sys.exit(1 if not result.wasSuccessful() else 77 if result.skipped else 0)
