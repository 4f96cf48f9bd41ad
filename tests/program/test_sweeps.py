"""Problem/Sweep, and the functions of a quantity's past."""
import math
from fractions import Fraction

from support import ProgramTest

BAR = "Left = u = 0 | Right = u = 0 | Break points = 0, pi"
SQUARE = ("Dimension = 2 | Generator = hyper_cube: 0 : 3.141592653589793 : false | "
          "By id = 0: u = 0")
DECAY = ("Equation = u_t = nu*u_xx - c*u | Exact solution = exp(-(nu + c)*t)*sin(x) | "
         "Cells = 8, 16 | Degrees = 1, 2 | Measures = l2")
BRATU = "Equation = laplace(u) + lam*exp(u) = 0"


def bratu(lam, theta):
    """u(1/2) on the branch near this theta, where theta = sqrt(2 lam) cosh(theta/4)."""
    for _ in range(50):
        root = math.sqrt(2 * lam)
        theta -= (theta - root * math.cosh(theta / 4)) / (1 - root * math.sinh(theta / 4) / 4)
    return 2 * math.log(math.cosh(theta / 4))


class Sweeps(ProgramTest):
    def test_table_has_each_combination(self):
        rows = self.typed_rows(f"{DECAY} | Constants = nu = 7, half = 1/2, c = 2*d | "
                               "Sweep = nu = 1e-2, half; d = 0:0.5:1")
        self.assertEqual([(row["nu"], row["d"]) for row in rows[::4]],
                         [(nu, d) for nu in ("0.01", "0.5") for d in ("0", "0.5", "1")])
        self.assertEqual([bool(row["u_l2_order"]) for row in rows], [False, True] * 12)
        latex, plot = self.text("tables.tex"), self.text("convergence-auto-k2-u_l2.svg")
        self.assertRegex(latex, r"nu = 10\^\{-2\},. .textit\{d\} = 0\$\} & .*= 0.5\$")
        self.assertEqual(plot.count("nu = "), 6)

        alone = self.typed_rows(f"{DECAY} | Constants = nu = 1/2, c = 1")
        self.assertEqual([row["u_l2"] for row in rows[16:20]], [row["u_l2"] for row in alone])

    def test_value_that_fails_loses_no_other(self):
        result = self.typed(f"{DECAY} | Constants = c = 0 | Sweep = nu = 1, -1, 2")
        self.assertEqual(result.returncode, 2)
        self.assertRegex(result.stderr, "For nu = -1: .*ill-posed")
        self.assertEqual([row["nu"] for row in self.rows()], ["1"] * 4 + ["2"] * 4)
        self.assertIn("nu = 2, k = 2", self.text("report.html"))

    def test_answers(self):
        rows = self.answer(self.typed(
            f"Equation = u_t = nu*u_xx | Initial value = sin(x) | {BAR} | Accuracy = 1e-8 | "
            "Sweep = nu = 2:-0.5:0.5 | Quantities = m = at(u, pi/2)"))
        self.assertEqual(len(rows), 4)
        for row in rows:
            self.assert_holds(row, Fraction(math.exp(-float(row["nu"]))), 1e-8, 1e-15)

    def test_steady_solutions_stay_on_their_branch(self):
        """From the first guess, the last value finds the lower solution or none."""
        line = "Left = u = 0 | Right = u = 0 | Break points = 0, 1 | Quantities = m = at(u, 1/2)"
        strip = ("Dimension = 2 | Generator = hyper_cube: 0 : 1 : true | Refinements = 2 | "
                 "By id = 0, 1: u = 0; 2, 3: u_n = 0 | Quantities = m = at(u, 1/2, 1/2)")
        sweep = f"{BRATU} | Initial value = 2*sin(pi*x) | Sweep = lam = 3, 2.4, 1.8, 1.3, 0.9, 0.6"
        upper = bratu(0.6, 13)
        self.assertGreater(upper, 4)
        for mesh in (f"{line} | Cells = 8", strip):
            row = self.typed_rows(f"{sweep} | {mesh} | Degrees = 4")[-1]
            self.assertAlmostEqual(float(row["m"]), upper, delta=0.02)
        rows = self.answer(self.typed(f"{sweep}, 4, 0.5 | {line} | Accuracy = 1e-8"), 1)
        self.assert_holds(rows[5], Fraction(upper), 1e-8, 1e-14)
        self.assert_holds(rows[6], Fraction(bratu(0.5, 13)), 1e-8, 1e-14)

    def test_orders_against(self):
        common = f"{DECAY} | Constants = nu = 1, c = 0 | Degrees = 2"
        plain = float(self.typed_rows(common)[1]["u_l2_order"])
        row = self.typed_rows(f"{common} | Orders against = N/log(N)")[1]
        self.assertAlmostEqual(float(row["u_l2_order"]), plain * math.log(2) / math.log(1.5), 3)

    def test_bad_input(self):
        for settings, words in (("Sweep = nu = 1, c = 2", "separated by ';'"),
                                ("Sweep = nu = 1, 1; c = 0", "twice"),
                                ("Sweep = h = 1, 2", "two columns"),
                                ("Sweep = x = 1, 2", "name of a variable"),
                                ("Sweep = nu = 1:-1:2; c = 0", "FIRST:STEP:LAST"),
                                ("Constants = nu = 1, c = 0 | Orders against = 2", "N or h"),
                                ("Constants = nu = 1, c = 0 | Orders against = 8 - N", "positive")):
            with self.subTest(settings):
                self.assert_refused(self.typed(f"{DECAY} | {settings}"), words)


class Histories(ProgramTest):
    def assert_values(self, settings, accuracy, truths):
        rows = self.answer(self.typed(f"{settings} | Accuracy = {accuracy}"))
        self.assertEqual(len(rows), len(truths))
        for row, truth in zip(rows, truths):
            self.assert_holds(row, Fraction(truth), accuracy, 1e-15)

    def test_bar(self):
        """The middle has exp(-t) - exp(-9t), whose peak is at t = log(9)/8."""
        truths = []
        for t in (0.2, 1):
            peak = min(t, math.log(9) / 8)
            lost = 1 - math.exp(-t) + (1 - math.exp(-9 * t)) / 3
            truths += [lost, math.exp(-peak) - math.exp(-9 * peak), -2 * lost,
                       2 * math.exp(-t) + 2 / 3 * math.exp(-9 * t)]
        self.assert_values(
            f"Initial value = sin(x) + sin(3*x) | Equation = u_t = u_xx | {BAR} | Times = 0.2, 1 | "
            "Quantities = lost = time_integral(at(u_x, 0)); peak = time_maximum(at(u, pi/2)); "
            "change = integral(u) - initial(integral(u)); low = time_minimum(integral(u))",
            1e-10, truths)

    def test_features_in_time(self):
        self.assert_values(
            f"Initial value = sin(x) | Equation = u_t = u_xx | {BAR} | Quantities = "
            "m = time_integral(at(u, pi/2)*exp(-((t - 0.4)/1e-5)^2)); "
            "w = time_integral(if(abs(t - 0.5) < 1e-4, at(u, pi/2), 0)); "
            "k = time_maximum(min(at(u, pi/2), t*exp(-0.5)/0.5)); "
            "half = when(integral(u) - initial(integral(u))/2)", 1e-7,
            [math.exp(-0.4) * 1e-5 * math.sqrt(math.pi), 2 * math.exp(-0.5) * math.sinh(1e-4),
             math.exp(-0.5), math.log(2)])

    def test_general_mesh(self):
        self.assert_values(
            f"Equation = u_t = laplace(u) | Initial value = sin(x)*sin(y) | {SQUARE} | "
            "Quantities = a = time_integral(integral(u)); b = integral(u)/initial(integral(u)); "
            "c = time_maximum(t*at(u, pi/2, pi/2))", 1e-4,
            [2 * (1 - math.exp(-2)), math.exp(-2), math.exp(-1) / 2])

    def test_drift_can_be_read(self):
        """Crank and Nicolson's method keeps the energy, and Euler's loses (1 + dt^2)^-n of it."""
        for method, factor in (("crank-nicolson", 1), ("backward-euler", (1 + 1e-8) ** -10)):
            first, last = self.typed_rows(
                "Equation = u_tt = u_xx | Exact solution = sin(x - t) | Cells = 8 | Degrees = 4 | "
                f"Method = {method} | Step = 1e-4 | Final time = 1e-3 | Times = 0, T | "
                "Digits = 30 | Quantities = e = integral(u_t^2 + q^2); top = time_maximum(e)")
            self.assertGreater(len(last["e"]), 22)
            self.assertAlmostEqual(float(Fraction(last["e"]) / Fraction(first["e"])), factor, 12)
            self.assertAlmostEqual(float(last["top"]), float(first["e"]), 14)

    def test_bad_input(self):
        for quantity, words in (("initial(u)", "varies in space"),
                                ("when(time_integral(at(u, 1)) - 1)", "only initial()"),
                                ("time_maximum(integral(error(u)))", "Exact solution")):
            self.assert_refused(self.typed(
                f"Initial value = sin(x) | Cells = 4 | Degrees = 1 | Quantities = a = {quantity}"),
                words)
