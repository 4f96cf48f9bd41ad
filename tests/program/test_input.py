"""Files as people save and type them, and problems that must be refused."""
import json

from support import ROOT, SMALL, ProgramTest, options

AS_JSON = {
    "Problem": {"Exact_20solution": {"value": "exp(-t/2)*sin(x)", "default_value": ""},
                "Diffusion": 0.5},
    "Mesh": {"Cells": [4, 8]},
    "Discretization": {"Degrees": "1"},
}
SAME_STUDY = {
    "UTF-8 with a mark": SMALL.encode("utf-8-sig"),
    "UTF-16": SMALL.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16, big-endian, no mark": SMALL.encode("utf-16-be"),
    "Latin-1": SMALL.replace("small", "na\u00efve").encode("latin-1"),
    "CR": SMALL.replace("\n", "\r"),
    "tabs": SMALL.replace(" ", "\t"),
    "no-break spaces": SMALL.replace(" ", "\u00a0"),
    "case": SMALL.replace("set Flux = left", "SET flux = Left").replace("Mesh", "MESH"),
    "trailing comma": SMALL.replace("4, 8", "4, 8,"),
    "powers": SMALL.replace("4, 8", "2**2, 2^3"),
    "typography": SMALL.replace("pi", "\u03c0").replace("-t", "\u2212t"),
    "Pi and .5": SMALL.replace("pi", "Pi").replace("0.5", ".5"),
    "exponent": SMALL.replace("0.5", "500e-3").rstrip(),
    "JSON": json.dumps(AS_JSON),
}
BAD_FILES = [
    ("", ["empty"]),
    ("# only a comment\r", ["empty"]),
    (SMALL.replace("Cells", "Cels"), ["study.prm:8", "'Mesh/Cells'"]),
    (SMALL.replace("Mesh", "Mesch"), ["study.prm:6", "'Mesh'"]),
    (SMALL.replace("sin(", "sinn("), ["study.prm:3", "'sin'"]),
    (SMALL.replace("sin(x)", "sin(2x)"), ["study.prm:3", "column 16", "2*x"]),
    (SMALL.replace("left", "lift"), ["study.prm:12", "'left'"]),
    (SMALL[:-4], ["'end' is missing"]),
    ("include study.prm", ["include itself"]),
    ('{"Mesh": ', ["not valid JSON"]),
    (b"\x7fELF\0\0\0", ["not a text file"]),
]
DIRICHLET = "Boundary/Left = dirichlet; Boundary/Right = dirichlet;"
BAD_SETTINGS = [
    ("Problem/Diffusion = 1", ["residual is", "Source = manufactured"]),
    ("Problem/Initial value = cos(x)", ["Initial value", "residual is"]),
    (DIRICHLET + "Boundary/Right value = 1e-3", ["Right value", "residual is 1.00e-03"]),
    (DIRICHLET + "Problem/Exact solution = abs(x - 1)", ["flux jumps by 1.00e+00 at x = 1,"]),
    ("Problem/Exact solution = t > 1/2", ["u jumps by 1.00e+00", "t = 0.5"]),
    ("Problem/Diffusion = 0; Problem/Convection = 9; Problem/Exact solution = sin(x) > 0",
     ["u jumps by 1.00e+00 at x = 3.14159"]),
    ("Problem/Diffusion = cos(x)", ["negative", "at x = 3.1"]),
    ("Problem/Reaction = 1/x", ["Reaction is not finite", "x = 0"]),
    ("Problem/Source = manufactured; Problem/Diffusion = 1/2 - t", ["negative", "t = "]),
    ("Problem/Source = manufactured; Problem/Convection = sin(x); Problem/Diffusion = 0;"
     "Discretization/Initial data = corrected", ["the flow turns"]),
    ("Problem/Diffusion = 0; Problem/Convection = 1; Boundary/Left = neumann", ["inflow"]),
    ("Boundary/Left = dirichlet", ["Boundary/Right", "periodic"]),
    ("Problem/Final time = -1", ["negative"]),
    ("Output/Times = 2", ["Output/Times", "Final time"]),
    ("Mesh/Break points = 0, 7, 2*pi", ["must increase"]),
    ("Mesh/Break points = 0, 1, 2, 2*pi", ["segments"]),
    ("Mesh/Mapping = x^2", ["keep the ends"]),
    ("Mesh/Perturbation = 0.5", ["below 0.5"]),
    ("Mesh/Cells = 4 8", ["commas"]),
    ("Mesh/Cells = 2.5", ["whole number"]),
    ("Mesh/Cells = 1e9", ["limits of 1 and 10000000"]),
    ("Discretization/Degrees = 33", ["limits of 0 and 32"]),
    ("Discretization/Correction level = 2", ["above the degree"]),
    ("Problem/Source = manufactured; Problem/Exact solution = sin(1e9*t)", ["vary too fast"]),
    ("Digits = 101", ["limits of 1 and 100"]),
    ("Mesh/Cells = 1e7; Discretization/Degrees = 32; Digits = 100", ["GB of memory"]),
]


class Input(ProgramTest):
    def test_variants_of_a_file(self):
        self.study()
        clean = self.text()
        for name, contents in SAME_STUDY.items():
            with self.subTest(name):
                (self.output / "errors.csv").unlink(missing_ok=True)
                file = self.save(contents, "study.json" if name == "JSON" else "study.prm")
                self.assertEqual(self.study(file=file).stderr, "")
                self.assertEqual(self.text(), clean)

    def test_bad_files(self):
        for contents, words in BAD_FILES:
            with self.subTest(words):
                self.assert_refused(self.call(self.save(contents)), *words)

    def test_bad_settings(self):
        for settings, words in BAD_SETTINGS:
            with self.subTest(settings):
                self.assert_refused(self.call(self.save(SMALL), *options(settings)), *words)
        self.assertEqual(list(self.output.glob("*")), [])

    def test_command_line(self):
        self.assert_refused(self.call(), "--help")
        self.assert_refused(self.call("missing.prm"), "missing.prm")
        self.assert_refused(self.call("--outptu"), "outptu")
        self.assert_refused(self.call(self.save(SMALL), "--set", "Digits"), "NAME = VALUE")
        self.assertIn("--set", self.call("--help").stdout)
        self.assertRegex(self.call("--version").stdout, r"^SuperLDG \d+\.\d+")
        defaults = self.save(self.call("--print-parameters").stdout)
        self.study("Problem/Exact solution = 1; Mesh/Cells = 2; Discretization/Degrees = 1",
                   defaults)

    def test_parameter_reference_is_current(self):
        self.assertEqual(self.call("--print-reference").stdout,
                         (ROOT / "doc/parameters.md").read_text())

    def test_warnings(self):
        twice = self.study(file=self.save("set Digits = 15\nset Digits = 30\n" + SMALL))
        self.assertIn("study.prm:2: Digits is set twice", twice.stderr)
        self.assertEqual(self.rows()[0]["digits"], "30")
        self.assertRegex(self.study("Mesh/Break points = 0, 6.283185").stderr,
                         r"mismatch between the two ends is [23]\.\d\de-07")

    def test_notes(self):
        for name, settings, words in (
            ("step-data", "", "the orders of the theory do not apply"),
            ("variable-coefficients", "Problem/Diffusion = 1 + abs(sin(x))",
             "initial data are the Gauss-Radau projection"),
            ("no-exact-solution", "", "computed reference solution"),
            ("steep-kernel", "Discretization/Initial data = auto", "(l2), because"),
            ("steep-kernel", "Discretization/Initial data = corrected", "may be far worse"),
        ):
            result = self.study(settings, ROOT / f"prm/{name}.prm")
            screen = result.stdout + result.stderr
            self.assertIn(words, " ".join(screen.split()))

    def test_exact_case_prints_no_nan(self):
        screen = self.study("Problem/Exact solution = 1").stdout
        self.assertNotRegex(screen + self.text(), r"(?i)\b(nan|inf)\b")
