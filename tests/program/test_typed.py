"""Typed equations, conditions and traces, against orders and identities of the mathematics."""
import random

from support import ProgramTest

KNOWN = "Source = manufactured | Measures = l2 | Break points = 0, 2 | Cells = 8, 16 | "
SLOPES = ("u", "u_x", "u_xx", "u_xxx")


def given(*orders):
    return "; ".join(f"{SLOPES[i]} = exact({SLOPES[i]})" for i in orders)


class Typed(ProgramTest):
    def assert_optimal(self, settings, degrees="1, 2, 3"):
        rows = self.typed_rows(KNOWN + f"Degrees = {degrees} | " + settings)
        self.assertEqual(self.warnings, "")
        for row in rows[1::2]:
            orders = [float(text) for name, text in row.items()
                      if name.endswith("_l2_order") and text and name[0] != "q"]
            self.assertGreater(min(orders), int(row["degree"]) + 0.75, row)

    def test_ends_of_higher_orders(self):
        for equation, left, right in (("u_t + u_xxx = 0", (0,), (0, 1)),
                                      ("u_t = u_xxx", (0, 1), (0,)),
                                      ("u_t + u*u_x + u_xxx = 0", (0,), (1, 2)),
                                      ("u_t + u_xxxx = 0", (0, 1), (0, 1)),
                                      ("u_t + u_xxxx = 0", (0, 2), (1, 3)),
                                      ("u_xxxx + u = 0", (0, 1), (2, 3)),
                                      ("u_t + u_xxxxx = 0", (0, 1, 2), (0, 1))):
            with self.subTest(equation, left=left):
                solution = "sin(x + t)" if "u_t" in equation else "sin(x)"
                self.assert_optimal(f"Equation = {equation} | Exact solution = {solution} | "
                                    f"Left = {given(*left)} | Right = {given(*right)}")

    def test_rates_and_poles(self):
        for equation, left in (("(1 + u^2)*u_t = u_xx", given(0)), ("(u + u^3)_t = u_xx", given(1)),
                               ("u_t + u*u_x = u_xxt", given(0)), ("u_tt + u_t = u_xx", given(0)),
                               ("u_t = (x^2*u_x)_x/x^2", "outflow"),
                               ("u_t = u_xx + u_x/x", "u_x = 0"),
                               ("u_t = ((1 + u_x^2)*u_x)_x", "u_n + u^3 = exact(u_n + u^3)"),
                               ("u_t = u_xx", "u_t + u_n = exact(u_t + u_n)")):
            with self.subTest(equation):
                self.assert_optimal(f"Equation = {equation} | Exact solution = exp(-t)*cos(x) | "
                                    f"Left = {left} | Right = {given(0)} | Final time = 1/4", "2")

    def test_systems(self):
        waves = "Exact solution = 1 + cos(x)*cos(t)/9; sin(x)*sin(t)/9 | Left = v = 0 | "
        for settings in (
                "Equation = u_t + v_x = 0; v_t + 4*u_x = 0 | " + waves +
                "Right = u + v/4 = exact(u + v/4)",
                "Equation = u_t + v_x = 0; v_t + (v^2/u + u^2/2)_x = 0 | " + waves +
                "Right = v = exact(v)",
                "Equation = u_t = (u_x + u*v_x)_x; v_xx + u = 0 | Left = dirichlet | "
                "Exact solution = 1 + exp(-t)*cos(x); sin(x + t) | Right = neumann; dirichlet",
                "Equation = u_t = u_xx; v_t = 2*v_xx | Left = u_x + 2*v_x = 0; u = v | Right = "
                "dirichlet | Exact solution = t*(cos(x) + 2*sin(x)); t*(cos(2*x) - sin(x))"):
            with self.subTest(settings):
                self.assert_optimal("Unknowns = u, v | " + settings, "2")

    def test_boxes(self):
        clamped = "u = exact(u); u_n = exact(u_n)"
        for equation, side in (("u_t = u_xx + u_xy + u_yy", "dirichlet"),
                               ("(2 + x)*u_t + dot([1, y], grad(u)) = div((1 + y)*grad(u))",
                                "dirichlet"),
                               ("u_t + laplace(laplace(u)) = 0", clamped)):
            with self.subTest(equation):
                sides = "".join(f" | {name} = {side}"
                                for name in ("Left", "Right", "Bottom", "Top"))
                self.assert_optimal(f"Dimension = 2 | Equation = {equation} | Cells = 3, 6 | Final "
                                    "time = 1/8 | Exact solution = (1 + t)*sin(x + y)" + sides, "2")

    def test_named_schemes(self):
        for scheme in ("ultra-weak", "interior-penalty", "direct"):
            with self.subTest(scheme):
                self.assert_optimal(f"Scheme = {scheme} | "
                                    "Equation = u_t + u*u_x = ((1 + u^2)*u_x)_x"
                                    " | Exact solution = exp(-t)*sin(x) | Left = dirichlet | "
                                    "Right = neumann")
        self.assert_optimal("Scheme = ultra-weak | Equation = u_t + u_xxx = 0 | "
                            "Exact solution = sin(pi*x + t)", "3")

    def test_corrected_start_of_direct(self):
        """Cao, Liu and Zhang's order 2k at the nodes, which the L2 projection lacks at first."""
        rows = self.typed_rows("Scheme = direct | Exact solution = exp(-t)*sin(x) | Degrees = 3 | "
                               "Break points = 0, 3*pi/4, 2*pi | Cells = 16, 32 | "
                               "Final time = 1e-6 "
                               "| Measures = node_max | Initial data = corrected, l2")
        self.assertGreater(float(rows[1]["u_node_max_order"]), 5.6)
        self.assertLess(float(rows[3]["u_node_max_order"]), 4.3)

    def test_polynomials_are_exact(self):
        draw = random.Random(20)

        def number():
            return f"({draw.randint(10, 90)}/50)"

        for case in range(16):
            scheme = ("ldg", "ultra-weak", "interior-penalty", "direct")[case % 4]
            capacity = draw.choice([number(), f"({number()} + x)", "(1 + u^2)"])
            flow = draw.choice([f"{number()}*u_x", "x*u_x", "u*u_x", "(u^2)_x"])
            rate = draw.choice(["u_t", "u_t", "u_tt"])
            left = draw.choice([given(0), given(1), "u_n + u^3 = exact(u_n + u^3)"])
            settings = (f"Equation = {capacity}*{rate} + {flow} = (({number()} + x)*u_x)_x - u^3 | "
                        f"Exact solution = {number()}*x^2 - x*t + {number()}*t^2 | Left = {left} | "
                        f"Right = {given(0)} | Scheme = {scheme} | Perturbation = 0.3 | "
                        "Digits = 15 "
                        "| Degrees = 2 | Cells = 3 | Final time = 1/8")
            with self.subTest(settings):
                self.assertLess(float(self.typed_rows(KNOWN + settings)[0]["u_l2"]), 1e-11)

    def test_conservation(self):
        draw = random.Random(21)
        fluxes = ["u^2", "sin(u)", "u_x*(2 + cos(x))", "u_x*(1 + u^2)", "u_xx", "-u_xxx", "u_xt"]
        for case in range(10):
            flux = " + ".join(draw.sample(fluxes, 3))
            capacity = draw.choice(["1", "(2 + sin(x))"])
            rows = self.typed_rows(f"Equation = {capacity}*u_t = (({flux})/9)_x | Initial value = "
                                   "exp(sin(x))/2 | Cells = 5 | Degrees = 2 | Perturbation = 0.3 | "
                                   f"Times = 0, 1/4 | Quantities = mass = integral({capacity}*u); "
                                   "gap = integral(u^2); lost = mass - 1")
            with self.subTest(flux, capacity=capacity):
                self.assertAlmostEqual(float(rows[0]["mass"]), float(rows[1]["mass"]), delta=1e-7)
                self.assertNotEqual(rows[0]["gap"], rows[1]["gap"])

    def test_field_that_depends_on_itself(self):
        self.assert_optimal("Equation = u_t = q_x; q = u_x | Exact solution = exp(-t)*sin(pi*x) | "
                            "Traces = hat(u) = mean(u) + h*jump(q)/4; hat(q) = mean(q) + jump(u)/h",
                            "2")

    def test_bad_schemes_run_with_a_warning(self):
        common = "Degrees = 1 | Cells = 4 | Measures = l2 | Final time = 0.1 | "
        self.typed_rows(common + "Equation = u_t + u_x = 0 | Traces = hat(u) = right(u) | "
                        "Exact solution = sin(x - t)")
        self.assertIn("unstable for k = 1", self.warnings)
        self.assertNotIn("consistent", self.warnings)
        self.typed_rows(common + "Equation = u_t + u_x = 0 | Traces = hat(u) = 2*left(u) | "
                        "Exact solution = sin(x - t)")
        self.assertIn("not consistent", self.warnings)

    def test_bad_input(self):
        for settings, words in (
                ("Equation = u_t = u_xx + foo", "column 14: unknown name 'foo'"),
                ("Equation = u_t = u_yy", "no derivative by 'y' in 1D"),
                ("Equation = u_t + u_x", "'=' is missing"),
                ("Equation = u_t = -u_xx + u^3", "ill-posed"),
                ("Equation = u_tt + u_xx = 0 | Initial rate = 0", "ill-posed"),
                ("Equation = u_t = u_xxxxxxxxx", "limit of 8"),
                ("Equation = u_t = u_xx; u_t = 0", "2 equation(s)"),
                ("Equation = u_t = q_x; q = p; p = q", "defined by itself"),
                ("Equation = u_t = u_xx | Diffusion = 1", "states all terms"),
                ("Equation = u_tt = u_xx", "Problem/Initial rate"),
                ("Equation = u_t = u_xx | Traces = hat(u) = left(u)", "needs hat(u_x)"),
                ("Equation = u_t + u_x = 0 | Traces = hat(u) = u", "two values"),
                ("Equation = u_t = u_xx | Left = u = 0; u_x = 0 | Right = u = 0", "needs 1 there"),
                ("Equation = u_t + u_xxxx = 0 | Left = u = 0 | Right = u = 0", "needs 2 there"),
                ("Equation = u_t + u_x = 0 | Left = u = 0 | Right = u = 0", "needs 0 there"),
                ("Equation = u_t + u_xxx = 0 | Scheme = direct", "does not cover"),
                ("Dimension = 2 | Equation = u_t = grad(u)", "a vector stands")):
            with self.subTest(settings):
                self.assert_refused(self.typed("Initial value = 1 | Cells = 4 | Degrees = 1 | " +
                                               settings), words)

    def test_report_and_effective_parameters(self):
        self.typed_rows(KNOWN + "Equation = x*u_t = (x*u_x)_x | Exact solution = t + x^4 | "
                        "Right = u_x + u^2 = exact(u_x + u^2) | Degrees = 1")
        self.assertIn('<span class="hat">u</span> = u<sup>−</sup>', self.text("report.html"))
        self.assertIn("u<sub>t</sub>", self.text("report.html"))
        first = self.text()
        self.study(file=self.save(self.text("effective.prm"), "again.prm"))
        self.assertEqual(self.text(), first)
