"""Runs the program as a user does. The variable SUPERLDG names it."""
import csv
import os
import re
import subprocess
import tempfile
import unittest
from fractions import Fraction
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
        reader = csv.DictReader(file)
        names = reader.fieldnames or []
        assert len(set(names)) == len(names), f"a column stands twice in {names}"
        return list(reader)


def options(settings):
    """--set options from "A = 1; B = 2"."""
    return [word for item in settings.split(";") if item for word in ("--set", item)]


SECTIONS = {
    "Problem": "Equation, Unknowns, Exact solution, Initial value, Initial rate, Source, "
               "Final time, Diffusion, Convection, Convective flux, Production, Sweep, Constants, "
               "Scalars, Data, Complex, Steady, Initial time",
    "Mesh": "Cells, Break points, Break points y, Perturbation, File, Generator, "
            "Refinements",
    "Discretization": "Degrees, Scheme, Traces, Space, Initial data, Correction solves",
    "Time": "Method, Step, Tableau, Explicit tableau, Cut last step",
    "Output": "Measures, Quantities, Accuracy, Times, Sample points, Time limit, Filter splines, "
              "Filter scale, Orders against",
    "Boundary": "Left, Right, Bottom, Top, By id, Interfaces"}
PATHS = {name: f"{section}/{name}" for section, names in SECTIONS.items()
         for name in names.split(", ")}


def typed_options(settings):
    """--set options from "Equation = u_t = u_xx | Cells = 4, 8", without the subsections."""
    pairs = (item.split("=", 1) for item in settings.split("|"))
    return [word for name, value in pairs
            for word in ("--set", f"{PATHS.get(name.strip(), name.strip())} = {value}")]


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

    def typed(self, settings, *flags):
        return self.call(self.save("set Threads = auto\n"), *typed_options(settings), *flags)

    def typed_rows(self, settings):
        result = self.typed(settings)
        self.assertEqual(result.returncode, 0, result.stderr)
        self.screen, self.warnings = " ".join(result.stdout.split()), result.stderr
        return self.rows()

    def text(self, name="errors.csv"):
        return (self.output / name).read_text()

    def rows(self):
        return read_rows(self.output / "errors.csv")

    def answer(self, result, status=0):
        self.assertEqual(result.returncode, status, result.stderr)
        return read_rows(self.output / "quantities.csv")

    def assert_holds(self, row, truth, accuracy, slack):
        error, uncertainty = abs(Fraction(row["value"]) - truth), Fraction(row["uncertainty"])
        self.assertLessEqual(error, uncertainty + slack * abs(truth), row)
        self.assertLessEqual(uncertainty, accuracy * abs(truth), row)

    def assert_meets_reference(self, case):
        """The true values stand beside the file."""
        with self.subTest(case.stem):
            accuracy = Fraction(re.search(r"set Accuracy *= (\S+)", case.read_text())[1])
            found = {row["name"]: row for row in self.answer(self.call(case))}
            for row in read_rows(case.with_suffix(".csv")):
                self.assert_holds(found[row["name"]], Fraction(row["value"]), accuracy,
                                  accuracy / 500)

    def assert_refused(self, result, *words):
        self.assertEqual(result.returncode, 2, result.stderr)
        self.assertEqual(result.stdout, "")
        for word in words:
            self.assertIn(word, result.stderr)
