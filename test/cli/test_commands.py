"""info, verify, schemes, the help and the exit codes."""
import re
import shlex
import shutil

from harness import Case, main

COMMANDS = ["compress", "check", "sweep", "run", "import", "export", "filter", "index",
            "neighbours", "subgraph", "info", "verify", "generate", "schemes"]
TRIANGLE = "10 20\n20 30\n30 10\n20 10\n40 40\n"


def is_option(word):
    """The file after an option is an output, but for --by."""
    return word.startswith("-") and word != "--by"


class Help(Case):
    def test_the_help_lists_every_command(self):
        text = self.slim("--help").stdout
        self.assertEqual(re.findall(r"(?m)^  ([a-z]+)  ", text), COMMANDS)
        self.assertEqual(self.slim(code=2).stderr, text)

    def test_the_version_names_the_store_format(self):
        self.assertRegex(self.slim("--version").stdout,
                         r"^slim-stream \d+\.\d+\.\d+ \(store format 2\)\n$")

    def test_the_example_of_each_command_runs(self):
        for command in COMMANDS:
            with self.subTest(command):
                self.setUp()
                text = self.slim(command, "--help").stdout
                example = re.search(rf"(?m)^Example:\n +slim-stream ({command}\b.*)", text)[1]
                words = shlex.split(re.sub(r"scale=\d+", "scale=6", example))
                for before, word in zip(words, words[1:]):
                    if re.fullmatch(r"[\w-]+(\.[a-z]+)+", word) and not is_option(before):
                        self.slim("generate", "complete:vertices=30", "-o", word)
                self.slim(*words)


class Info(Case):
    def test_info_gives_the_same_facts_for_a_file_a_pipe_and_a_store(self):
        self.slim("import", self.write("g.el", TRIANGLE), "-o", "g.slim")
        info = self.json("info", "g.slim")
        expected = {"vertices": 4, "edges": 3, "self_loops": 1, "directed": False,
                    "weighted": False, "history": [],
                    "bytes": sum(map(len, self.store_bytes("g.slim").values()))}
        self.assertEqual({key: info[key] for key in expected}, expected)
        self.assertEqual(self.json("info", "g.el"), info)
        self.assertEqual(self.json("info", "-", input=TRIANGLE), info)
        self.assertRegex(self.slim("info", "g.slim").stdout, r"vertices +4\nedges +3\n")
        self.assertEqual(self.listing(), ["g.el", "g.slim"])

    def test_the_digest_follows_the_graph_and_not_its_history(self):
        def digest(text, *options):
            return self.json("info", "-", *options, input=text)["digest"]

        same = digest("40 40\n10 30\n30 20\n10 20\n")
        self.slim("compress", "-", "-o", "all.slim", "--scheme", "uniform:keep=1", input=TRIANGLE)
        self.assertEqual(self.json("info", "all.slim")["digest"], same)
        others = [digest(TRIANGLE, "--directed"), digest(TRIANGLE, "--drop-loops"),
                  digest(TRIANGLE.replace("40", "41")), digest(TRIANGLE + "10 40\n")]
        self.assertEqual(len({same, *others}), 5)

    def test_the_history_has_each_stage(self):
        self.slim("generate", "complete:vertices=40", "-o", "g.slim")
        self.slim("compress", "g.slim", "-o", "s.slim", "--scheme", "uniform:keep=50%",
                  "--scheme", "spectral", "--keep", "0.5", "--seed", 2**64 - 1)
        first, second = self.json("info", "s.slim")["history"]
        self.assertEqual((first["scheme"], first["edges_before"], first["seed"]),
                         ("uniform", 780, 2**64 - 1))
        self.assertEqual((second["scheme"], second["parameters"]["keep"]), ("spectral", "0.5"))
        self.assertRegex(self.slim("info", "s.slim").stdout, r"stage 2 +spectral:")


class Schemes(Case):
    def test_every_listed_scheme_and_parameter_is_known_to_compress(self):
        text = self.slim("schemes").stdout
        schemes = self.json("schemes")["schemes"]
        self.assertGreaterEqual(len(schemes), 10)
        for scheme in schemes:
            self.assertIn(f"{scheme['name']}: {scheme['summary']}", text)
            for parameter in scheme["parameters"]:
                spec = f"{scheme['name']}:{parameter['name']}="
                error = self.slim("compress", "absent.el", "-o", "s.slim", "--scheme", spec,
                                  code=2).stderr
                self.assertIn(parameter["range"], error)


class ExitCodes(Case):
    def refused(self, code, line, cause):
        before = self.listing()
        done = self.slim(*line.split(), code=code)
        self.assertEqual(done.stdout, "")
        self.assertRegex(done.stderr, rf"^slim-stream: .*{cause}.*\n$")
        self.assertEqual(self.listing(), before)

    def test_bad_usage_is_2_before_any_input_is_read(self):
        self.refused(2, "shrink g.el", "compress")
        self.refused(2, "info g.el --colour", "--colour")
        self.refused(2, "export g.slim", "--output")
        self.refused(2, "info g.el --memory 63M", "64M")
        self.refused(2, "info g.el --threads 0", "1 to")
        self.refused(2, "info g.el --directed --undirected", "directed")
        self.refused(2, "compress g.el -o s.slim", "--keep")
        self.refused(2, "compress g.el -o s.slim --scheme best", "uniform")
        self.refused(2, "compress g.el -o s.slim --scheme uniform:keep=1.5", "0 to 1")
        self.refused(2, "generate rmat:scale=0 -o g.el", "1 to 32")

    def test_bad_input_is_1(self):
        self.slim("import", self.write("g.el", TRIANGLE), "-o", "g.slim")
        self.refused(1, "info absent.el", "absent.el")
        self.refused(1, "verify absent.slim", "no such folder")
        self.refused(1, "verify g.el", "not a store")
        self.refused(1, "export g.slim -o g.el", "--force")
        self.refused(1, "export g.slim -o absent/g.el", "absent")
        self.assertEqual((self.dir / "g.el").read_text(), TRIANGLE)


class Verify(Case):
    def test_a_sound_store_passes_wherever_it_is_copied(self):
        self.slim("import", self.write("g.el", TRIANGLE), "-o", "g.slim")
        shutil.copytree(self.dir / "g.slim", self.dir / "a copy")
        self.assertIn("a copy is sound", self.slim("verify", "a copy").stdout)
        self.assertIs(self.json("verify", "g.slim")["sound"], True)
        self.assertEqual(self.slim("verify", "g.slim", "--quiet").stdout, "")


if __name__ == "__main__":
    main()
