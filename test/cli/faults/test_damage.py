"""Damaged stores: each command names the file and leaves no output, or never needed that file."""
import json
import os
import shutil
import subprocess

from harness import BIN, SOURCE, Case, main
from store_reader import sealed

MANIFEST = "manifest.json"
READERS = ["info bad.slim",
           "export bad.slim -o out.wel",
           "export bad.slim -o out.slim",
           "compress bad.slim -o out.slim --scheme spectral:keep=0.5",
           "compress bad.slim -o out.slim --scheme triangle:p=0.5",
           "run pagerank bad.slim -o out.wel",
           "check good.slim bad.slim"]


def flip(place):
    def damage(path):
        data = bytearray(path.read_bytes())
        data[place] ^= 4
        path.write_bytes(data)
    return damage


def replace_by(make):
    def damage(path):
        path.unlink()
        make(path)
    return damage


def twin(path, store):
    return path.parents[1] / store / path.name


DAMAGES = {
    "first byte": flip(0),
    "index": flip(-20),
    "footer": flip(-10),
    "missing": os.unlink,
    "empty": lambda path: os.truncate(path, 0),
    "cut": lambda path: os.truncate(path, path.stat().st_size - 1),
    "longer": lambda path: path.write_bytes(path.read_bytes() + b"\n"),
    "from another store": lambda path: shutil.copy(twin(path, "other.slim"), path),
    "a folder": replace_by(os.mkdir),
    "a pipe": replace_by(os.mkfifo),
    "a link out of the store": replace_by(lambda path: path.symlink_to(twin(path, "good.slim"))),
}


def number_places(node):
    """Each number in a JSON value, as its container and its key."""
    for key, child in node.items() if isinstance(node, dict) else enumerate(node):
        if isinstance(child, (dict, list)):
            yield from number_places(child)
        elif isinstance(child, int):
            yield node, key


class Damage(Case):
    def setUp(self):
        super().setUp()
        for name, step in ("good.slim", 3), ("other.slim", 5):
            ids = range(0, 40, step)
            text = "".join(f"{u} {v}\n" for u in ids for v in ids)
            self.slim("compress", "-", "-o", name, "--scheme", "spectral:keep=0.8", input=text)
        self.bad = self.dir / "bad.slim"
        self.restore()

    def restore(self):
        shutil.rmtree(self.bad, ignore_errors=True)
        shutil.copytree(self.dir / "good.slim", self.bad)

    def manifest(self):
        manifest = json.loads((self.dir / "good.slim" / MANIFEST).read_text())
        del manifest["checksum"]
        return manifest

    def reseal(self, manifest):
        (self.bad / MANIFEST).write_bytes(sealed(json.dumps(manifest)[:-1].encode() + b",\n"))

    def attempt(self, line):
        """Runs a command that may fail, but cleanly. Returns its error, or None."""
        done = subprocess.run([BIN / "slim-stream", *line.split(), "--memory", "64M"], timeout=60,
                              cwd=self.dir, capture_output=True, text=True, errors="replace")
        self.assertIn(done.returncode, (0, 1), f"{line}\n{done.stderr}")
        if done.returncode == 0:
            shutil.rmtree(self.dir / "out.slim", ignore_errors=True)
            (self.dir / "out.wel").unlink(missing_ok=True)
        else:
            self.assertRegex(done.stderr, r"(?m)^slim-stream: ")
        self.assertEqual(self.listing(), ["bad.slim", "good.slim", "other.slim"])
        return done.stderr if done.returncode else None

    def test_verify_and_export_name_the_damaged_file(self):
        names = os.listdir(self.bad)
        self.assertEqual(len(names), 5)
        for name in names:
            for kind, damage in DAMAGES.items():
                with self.subTest(name=name, kind=kind):
                    self.restore()
                    damage(self.bad / name)
                    # Another store's whole manifest is sound, and finds every other file wrong.
                    named = ".blocks" if (name, kind) == (MANIFEST, "from another store") else name
                    self.assertIn(named, self.attempt("verify bad.slim") or "")
                    self.assertIn(named, self.attempt("export bad.slim -o out.wel") or "")

    def test_no_command_works_from_damaged_bytes(self):
        for name in os.listdir(self.bad):
            for kind in "first byte", "missing":
                self.restore()
                DAMAGES[kind](self.bad / name)
                for line in READERS:
                    with self.subTest(name=name, kind=kind, line=line):
                        needed = name == MANIFEST or "edges" in name and "info" not in line
                        error = self.attempt(line)
                        if needed or error:
                            self.assertIn(name, error or "")

    def test_verify_reads_the_tables_of_summaries_and_merged_vertices(self):
        for store in "summary.slim", "collapsed-names.slim":
            shutil.rmtree(self.bad)
            shutil.copytree(SOURCE / "test/stores/v1" / store, self.bad)
            for path in self.bad.iterdir():
                DAMAGES["first byte"](path)
                self.assertIn(path.name, self.attempt("verify bad.slim") or "")
                DAMAGES["first byte"](path)

    def test_two_files_of_one_store_swapped(self):
        for old, new in ("ids", "aside"), ("loops", "ids"), ("aside", "loops"):
            os.rename(self.bad / f"{old}-00000.blocks", self.bad / f"{new}-00000.blocks")
        self.assertIn("ids-00000.blocks is damaged", self.attempt("verify bad.slim"))

    def test_a_table_name_cannot_lead_out_of_the_store(self):
        manifest = self.manifest()
        self.reseal(manifest)
        self.assertIsNone(self.attempt("verify bad.slim"))
        for name in "../good.slim/edges", str(self.dir / "good.slim/edges"):
            self.reseal({**manifest,
                         "tables": {**manifest["tables"], name: manifest["tables"]["edges"]}})
            for line in ["verify bad.slim", *READERS]:
                self.assertIn("a table's name", self.attempt(line))

    def test_a_newer_version_is_refused_by_name(self):
        self.write("bad.slim/" + MANIFEST, '{"format": "slim-store", "version": 99}')
        for line in ["verify bad.slim", *READERS]:
            self.assertIn("store format version 99", self.attempt(line))

    def test_no_number_in_a_manifest_crashes_a_command_whatever_the_checksum(self):
        manifest = self.manifest()
        places = list(number_places({key: manifest[key] for key in ("tables", "ids")}))
        places += [(manifest, key) for key in ("version", "vertices", "edges", "directed")]
        for turn, (node, key) in enumerate(places):
            sound = node[key]
            for value in 0, 2**32 - 2, 2**62, -1:
                with self.subTest(key=key, value=value):
                    node[key] = value
                    self.reseal(manifest)
                    self.attempt(READERS[1 + turn % (len(READERS) - 1)])
            node[key] = sound


if __name__ == "__main__":
    main()
