"""However a problem is stated, and on whichever back end, it is the same problem."""
import math
import random
import re
import subprocess
import sys
from xml.etree import ElementTree

from support import ROOT, ProgramTest, read_rows

TABLE = "Initial data = gauss-radau | Degrees = 2 | Cells = 3, 6 | Final time = 1/4 | Digits = 15"
PERIOD = "Exact solution = 2 + exp(-t)*sin(x) | Source = manufactured"
LINE = "Break points = 0, 1 | Exact solution = exp(-t)*sin(x + 1) | Source = manufactured"
SQUARE = ("Dimension = 2 | Break points = 0, 1 | Cells = 2, 3 | Source = manufactured | "
          "Exact solution = exp(-t)*sin(x + 1)*cos(y) | Bottom = dirichlet | Top = neumann")
WALLS = "Left = u = exact(u) | Right = u_x = exact(u_x)"
# Forms of u_t + {} = u_xx
NEARLY_HEAT = ("u_t + {} = (1 + 1e-30*x)*u_xx", "u_t + {} = ((1 + 1e-30*u)*u_x)_x",
               "u_t + {} = (1 + 1e-30*u^2)*u_xx", "u_t + {} = (u + 1e-30*u^2)_xx",
               "(1 + 1e-30*x)*u_t + {} = u_xx", "(u + 1e-30*u^3)_t + {} = u_xx",
               "u_t + {} = q_x; q = u_x")


class OneProblem(ProgramTest):
    def table(self, settings):
        rows = self.typed_rows(settings)
        return rows, re.findall(r"theory(?: [-\d]+)+", self.screen)

    def assert_same(self, settings, expected):
        rows, orders = self.table(settings)
        self.assertEqual(orders[:len(expected[1])], expected[1])  # named fields come last
        self.assertEqual(len(rows), len(expected[0]))
        for new, old in zip(rows, expected[0]):
            self.assertEqual([name for name in new if name in old], list(old))
            marked = old["round_off"].split() + old["unresolved"].split()
            for name, text in old.items():
                if name[0] not in "uq" or name.removesuffix("_order") in (*marked, "unresolved"):
                    continue
                self.assertEqual(bool(new[name]), bool(text), name)
                if text and not name.endswith("_order"):
                    self.assertAlmostEqual(float(new[name]) / float(text), 1, delta=1e-3, msg=name)


class SmallChanges(OneProblem):
    def assert_unchanged(self, settings, changes):
        expected = self.table(f"{TABLE} | {settings}")
        self.assertTrue(any(name[0] == "q" and text for name, text in expected[0][0].items()))
        for change in changes:
            with self.subTest(change):
                self.assert_same(f"{TABLE} | {settings} | {change}", expected)
        return float(expected[0][0]["u_l2"])

    def test_diffusion_and_capacity(self):
        forms = [f"Equation = {form.format(0)}" for form in NEARLY_HEAT]
        for domain in (PERIOD, f"{LINE} | {WALLS}", f"{LINE} | {WALLS} | Right = u = exact(u)"):
            with self.subTest(domain):
                self.assert_unchanged(domain, forms)

    def test_walls(self):
        changes = [f"{side} = {left} = exact({left})" for side, left in (
            ("Left", "u + 1e-30*u^2"), ("Left", "u + 1e-30*u_x"), ("Left", "(1 + 1e-30*t)*u"),
            ("Right", "u_x + 1e-30*u"), ("Right", "u_x + 1e-30*u^4"))]
        self.assert_unchanged(f"{LINE} | {WALLS}", changes)
        self.assert_unchanged(f"{SQUARE} | {WALLS}", [
            changes[0], changes[3], "Diffusion = 1 + 1e-30*x",
            "Equation = (1 + 1e-30*y)*u_t = laplace(u)",
            "Equation = u_t = p_x + r_y; p = u_x; r = u_y"])

    def test_fluxes_and_weights_act(self):
        for term, entry, choices in (
                ("(u^2/2)_x", "Convective flux = u^2/2",
                 ("Numerical flux = godunov", "Numerical flux = (u_left^2 + u_right^2)/4")),
                ("u_x", "Convection = 1",
                 ("Flux weight = 1", "Flux weight = 0.8", "Upwind weight = 0.7"))):
            forms = [f"{entry.split('=')[0]}= | Equation = {form.format(term)}"
                     for form in NEARLY_HEAT[::2]]
            errors = sorted(self.assert_unchanged(f"{PERIOD} | {entry} | Discretization/{choice}",
                                                  forms) for choice in choices)
            for less, more in zip(errors, errors[1:]):
                self.assertGreater(more / less, 1.005)

    def test_walls_that_depend_on_u_keep_the_order(self):
        for wall in ("u_x + 2*u", "u_x + u^4"):
            with self.subTest(wall):
                rows, orders = self.table(f"{LINE} | {WALLS} | Right = {wall} = exact({wall}) | "
                                          "Degrees = 2 | Cells = 8, 16 | Measures = node_max")
                self.assertEqual(orders, ["theory 5 5"])
                self.assertAlmostEqual(float(rows[1]["u_node_max_order"]), 5, delta=0.2)

    def test_small_terms_are_still_solved(self):
        """The mean of u is exp(1e-30 t)."""
        result = self.typed("Equation = u_t = u_xx + 1e-30*u | Initial value = 1 | Digits = 100 | "
                            "Exact solution = exp(1e-30*t) | Cells = 2 | Degrees = 1 | "
                            "Quantities = gain = 1e30*(at(u, 1) - 1)")
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertAlmostEqual(float(self.rows()[0]["gain"]), 1, 5)


def draw(seed):
    """The entries of a problem, and its equation, in which each term may vary or be nonlinear."""
    generator = random.Random(seed)

    def one_of(*forms):
        return generator.choice(forms).replace("#", f"{generator.randint(2, 9)}/10")
    nu = one_of("1 + #*sin(x)", "1 + #*u^2", "# + x*t + u/4", "exp(#*u)/2")
    a = one_of("0", "#", "-#*(1 + x)", "#*cos(t + x)")
    flux = one_of("0", "#*u^2", "#*(1 + x)*u^3")
    c = one_of("0", "#", "#*(x - t)")
    production = one_of("0", "#*u*(1 - u)", "#*sin(u + x)")
    entries = (f"Diffusion = {nu} | Convection = {a} | Convective flux = {flux} | "
               f"Problem/Reaction = {c} | Problem/Production = {production}")
    return entries, (nu, a, flux, c, production), one_of("1 + #*sin(x - t)", "1 + #*exp(-t)*x^3")


class DrawnProblems(OneProblem):
    def test_entries_against_text(self):
        for seed in range(12):
            entries, (nu, a, flux, c, production), exact = draw(seed)
            left, right = random.Random(seed).choice(
                [("u", "u_x"), ("u_x", "u"), ("u", "u"), ("u", "u_x + u/2")])
            names = {"u": "dirichlet", "u_x": "neumann",
                     "u_x + u/2": "robin | Boundary/Right coefficient = 1/2"}
            common = (f"{TABLE} | Break points = 0, 1 | Exact solution = {exact} | "
                      "Source = manufactured")
            with self.subTest(entries, left=left, right=right):
                self.assert_same(
                    f"{common} | Left = {left} = exact({left}) | Right = {right} = exact({right}) "
                    f"| Equation = u_t + ({a})*u_x + ({flux})_x + ({c})*u = (({nu})*u_x)_x + "
                    f"{production}",
                    self.table(f"{common} | Left = {names[left]} | Right = {names[right]} | "
                               f"{entries}"))

    def test_box_against_general_mesh(self):
        """No exact solution is given, so each has only the other to agree with."""
        for seed in range(4):
            _, (nu, a, flux, c, production), _ = draw(seed)
            problem = (f"Dimension = 2 | Equation = u_t + ({a})*u_y + ({flux})_x + ({c})*u = "
                       f"div(({nu})*grad(u)) + {production} | Final time = 1/20 | "
                       "Initial value = 1 + sin(pi*x)^4*sin(pi*y)^4/2 | Accuracy = 1e-3 | "
                       "Quantities = mass = integral(u) - 1; middle = at(u, 0.4, 0.6) - 1")
            answers = []
            for mesh in ("Break points = 0, 1 | Left = u = 1 | Right = u_n = 0 | Bottom = u = 1 | "
                         "Top = u_n + u^2 = 1",
                         "Generator = hyper_cube: 0 : 1 : true | "
                         "By id = 0, 2: u = 1; 1: u_n = 0; 3: u_n + u^2 = 1"):
                result = self.typed(f"{problem} | {mesh}")
                self.assertEqual(result.returncode, 0, result.stderr)
                answers.append(read_rows(self.output / "quantities.csv"))
            for box, general in zip(*answers):
                with self.subTest(problem, name=box["name"]):
                    self.assertAlmostEqual(
                        float(box["value"]), float(general["value"]),
                        delta=float(box["uncertainty"]) + float(general["uncertainty"]))


class FieldsOfAnswers(ProgramTest):
    def test_fields_hold_the_solution(self):
        """u = exp(-2 pi^2 t) sin(pi x) sin(pi y), or the same along x alone."""
        square = "Dimension = 2 | Initial value = sin(pi*x)*sin(pi*y)"
        ends = "Break points = 0, 1 | Left = u = 0 | Right = u = 0"
        for dim, mesh in ((1, f"Initial value = sin(pi*x) | {ends}"),
                          (2, f"{square} | {ends} | Bottom = u = 0 | Top = u = 0"),
                          (2, f"{square} | Generator = hyper_cube: 0: 1: false | By id = 0: u=0")):
            problem = f"Equation = u_t = laplace(u) | {mesh} | Accuracy = 1e-4 | Final time = 0.1"
            with self.subTest(mesh):
                result = self.typed(f"{problem} | Times = 0.05, 0.1 | Output/Fields = gnuplot")
                self.assertEqual(result.returncode, 0, result.stderr)
                for index, time in enumerate((0.05, 0.1)):
                    self.assert_decayed_sine(self.text(f"solution-000{index}.gnuplot"), dim, time)
                self.assertEqual(self.typed(f"{problem} | Output/Fields = vtu").returncode, 0)
                series = ElementTree.fromstring(self.text("solution.pvd")).find(".//DataSet")
                self.assertEqual(float(series.get("timestep")), 0.1)
                self.assertIn('Name="u_uncertainty"', self.text(series.get("file")))

    def assert_decayed_sine(self, text, dim, time):
        names = re.findall(r"<(\w+)>", re.search(r"# <x>.*", text)[0])
        lines = re.findall(r"(?m)^[-\d].*", text)
        self.assertGreater(len(lines), 50)
        for line in lines:
            point = dict(zip(names, map(float, line.split())))
            across = math.exp(-dim * math.pi ** 2 * time) * math.sin(math.pi * point.get("y", 0.5))
            self.assertLess(point["u_uncertainty"], 1e-4)
            self.assertAlmostEqual(point["u"], across * math.sin(math.pi * point["x"]),
                                   delta=point["u_uncertainty"] + 1e-7)
            self.assertAlmostEqual(point["q" if dim == 1 else "qx"],
                                   across * math.pi * math.cos(math.pi * point["x"]), delta=1e-2)


class Layers(ProgramTest):
    def test_check_finds_a_use_against_the_order(self):
        for name, header, status in (("form/a.cc", "base/text.h", 0),
                                     ("program/study/b.cc", "simulation/box/box_solution.h", 1),
                                     ("program/study/b.cc", "program/back_ends/factory.h", 0),
                                     ("base/c.cc", "form/term.h", 1)):
            (self.folder / "source" / name).parent.mkdir(parents=True, exist_ok=True)
            self.save(f"#include <superldg/{header}>\n", f"source/{name}")
            result = subprocess.run([sys.executable, ROOT / "scripts/check-layers", self.folder],
                                    capture_output=True, text=True)
            self.assertEqual(result.returncode, status, result.stderr)
