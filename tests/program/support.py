"""Runs the program as a user does. The variable SUPERLDG names it."""
import csv
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

PROGRAM = os.environ["SUPERLDG"]
ROOT = Path(__file__).resolve().parents[2]
SMALL = """# A small study
subsection Problem
  set Exact solution = exp(-t/2)*sin(x)
  set Diffusion = 0.5
end
subsection Mesh
  set Break points = 0, 2*pi
  set Cells = 4, 8
end
subsection Discretization
  set Degrees = 1
  set Flux = left
end
"""


def read_rows(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def options(settings):
    """--set options from "A = 1; B = 2"."""
    return [word for item in settings.split(";") if item for word in ("--set", item)]


class ProgramTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.output = self.folder / "output"

    def call(self, *arguments, launcher=(), environment=None):
        return subprocess.run([*launcher, PROGRAM, *arguments], cwd=self.folder, text=True,
                              capture_output=True, timeout=300,
                              env={**os.environ, **(environment or {})})

    def save(self, contents, name="study.prm"):
        path = self.folder / name
        path.write_bytes(contents if isinstance(contents, bytes) else contents.encode())
        return path

    def study(self, settings="", file=None, **keywords):
        result = self.call(file or self.save(SMALL), *options(settings), **keywords)
        self.assertEqual(result.returncode, 0, result.stderr)
        return result

    def text(self, name="errors.csv"):
        return (self.output / name).read_text()

    def rows(self):
        return read_rows(self.output / "errors.csv")

    def assert_refused(self, result, *words):
        self.assertEqual(result.returncode, 2, result.stderr)
        self.assertEqual(result.stdout, "")
        for word in words:
            self.assertIn(word, result.stderr)
