"""The manual's links lead somewhere, its commands run, and the output that it shows is real.

When a change alters that output on purpose, run this with SLIM_UPDATE_DOCS=1 to rewrite the pages.
"""
import os
import re
import shlex
import shutil
import subprocess
import sys

import harness

PAGES = [harness.SOURCE / "README.md", *sorted(harness.SOURCE.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.M | re.S)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text()), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def without_times(output):
    return re.sub(r"^took .*|[\d.]+ times as fast", "", output, flags=re.M)


class Manual(harness.Case):
    maxDiff = None

    def shell(self, command):
        """What the command prints, less its lines of progress. A download is copied instead."""
        if command.startswith("curl "):
            shutil.copy(harness.DATA / "real" / command.rpartition("/")[2], self.dir)
            return ""
        done = subprocess.run(
            ["bash", "-c", re.sub("^python3", shlex.quote(sys.executable), command)], cwd=self.dir,
            env={**os.environ, "PATH": f"{harness.BIN}:{os.environ['PATH']}"}, text=True,
            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=600)
        self.assertEqual(done.returncode, 0, f"{command}\n{done.stdout}")
        return re.sub(r"^.*: .*, .* \w+/s\b.*\n", "", done.stdout, flags=re.M)

    def replay(self, name):
        """Runs the page's `console` blocks, and saves the scripts that begin with their names."""
        def run(block):
            if script := re.match(r"# (\w+\.py)\n", block[2]):
                self.write(script[1], block[2])
            if block[1] != "console":
                return block[0]
            commands = re.findall(r"^\$ (.*)", block[2], re.M)
            return "".join(["```console\n", *(f"$ {c}\n{self.shell(c)}" for c in commands), "```"])

        page = harness.SOURCE / name
        shown = page.read_text()
        real = BLOCK.sub(run, shown)
        self.assertIn("$ slim-stream check", real)
        if os.environ.get("SLIM_UPDATE_DOCS"):
            page.write_text(real)
        else:
            self.assertEqual(without_times(shown), without_times(real), __doc__)

    @harness.needs_data
    def test_the_readme_shows_the_real_output(self):
        self.replay("README.md")

    @harness.needs_data
    def test_the_walkthrough_shows_the_real_output(self):
        self.replay("docs/walkthrough.md")

    def test_the_examples_that_generate_their_input_run(self):
        examples = [(page.name, text) for page in PAGES
                    for kind, text in BLOCK.findall(page.read_text())
                    if kind == "sh" and text.startswith("slim-stream generate")
                    and "mpirun" not in text]
        self.assertGreater(len(examples), 5)
        for number, (name, text) in enumerate(examples):
            with self.subTest(name):
                self.shell(f"set -e; mkdir {number}; cd {number}\n{text}")

    def test_every_link_leads_to_a_file_and_a_heading(self):
        for page in PAGES:
            for link in re.findall(r"\]\((?!https?:)([^)]+)\)", BLOCK.sub("", page.read_text())):
                path, _, anchor = link.partition("#")
                target = page.parent / path if path else page
                with self.subTest(page=page.name, link=link):
                    self.assertTrue(target.exists())
                    if anchor:
                        self.assertIn(anchor, anchors(target))

    def test_the_readme_lists_every_page(self):
        readme = PAGES[0].read_text()
        missing = [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme]
        self.assertEqual(missing, [])


if __name__ == "__main__":
    harness.main()
