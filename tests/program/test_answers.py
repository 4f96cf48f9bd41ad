"""Output/Accuracy: the truth lies within each uncertainty, and that within the accuracy."""
import math
import random
import signal
import subprocess
import time
from fractions import Fraction

from drawn_problems import KINDS, drawn_problem
from support import PROGRAM, ROOT, ProgramTest, read_rows, typed_options

SHOCK = "Equation = u_t + u*u_x = 0 | Initial value = sin(x) | Quantities = a = at(u, 1) | "
TRAVELLING_KINK = ("Equation = u_t + u_x = 0 | Initial value = abs(x - pi) | Accuracy = 1e-12 | "
                   "Quantities = peak = maximum(u)")


class Answers(ProgramTest):
    def test_reference_values(self):
        cases = sorted((ROOT / "tests/reference/answers").glob("*.prm"))
        self.assertEqual(len(cases), 28)
        for case in cases:
            self.assert_meets_reference(case)

    def test_drawn_problems(self):
        draw = random.Random(2021)
        for number in range(3 * len(KINDS)):
            settings, accuracy, truth = drawn_problem(draw, number)
            with self.subTest(settings):
                row, = self.answer(self.typed(settings))
                self.assert_holds(row, Fraction(truth), accuracy, 1e-14)

    def test_profile_alone(self):
        self.answer(self.typed("Initial value = sin(x) | Accuracy = 1e-12 | Times = 1/2, 1"))
        for row in read_rows(self.output / "solution.csv"):
            truth = math.exp(-float(row["time"])) * math.sin(float(row["x"]))
            self.assertLessEqual(abs(float(row["u"]) - truth), float(row["u_uncertainty"]) + 1e-14)
            self.assertLess(float(row["u_uncertainty"]), 1e-12)
        page = self.text("report.html")
        self.assertLess(page.index("in space and time"), page.index('id="Problem"'))

    def test_shock_keeps_the_earlier_values(self):
        result = self.typed(SHOCK + "Accuracy = 1e-6 | Final time = 2 | Times = 1/2, 2")
        row, = self.answer(result, 1)
        self.assertIn("A shock forms", result.stderr)
        u = float(row["value"])
        self.assertAlmostEqual(u, math.sin(1 - u / 2), 6)

    def test_time_limit(self):
        result = self.typed(TRAVELLING_KINK + " | Time limit = 3")
        row, = self.answer(result, 1)
        self.assertIn("Time limit has passed", result.stderr)
        self.assertNotIn("shock", result.stderr)
        self.assertLessEqual(abs(float(row["value"]) - math.pi), float(row["uncertainty"]))

    def test_event_that_does_not_happen(self):
        result = self.typed("Initial value = sin(x) | Accuracy = 1e-6 | "
                            "Quantities = w = when(at(u, 1) - 2); a = at(u, 1)")
        self.assertEqual([row["name"] for row in self.answer(result, 1)], ["a"])
        self.assertIn("does not happen", result.stderr)

    def test_first_of_many_changes_of_sign(self):
        line = "Left = u = 0 | Right = u = 0 | Break points = "
        for name, problem, quantity, truth in (
                ("string", f"Equation = u_tt = u_xx | Initial value = sin(pi*x) | {line} 0, 1 | "
                 "Initial rate = 0 | Final time = 32", "at(u, 1/2) - 1/2", 1 / 3),
                ("pulse", "Equation = u_t + u_x = 0 | Initial value = exp(-25*(x - 2)^2) | "
                 "Break points = 0, 20 | Final time = 16", "at(u, 9.5) - 1/2",
                 7.5 - math.sqrt(math.log(2)) / 5),
                ("ripples run ahead", "Equation = u_t = u_xx | Final time = 5 | "
                 f"Initial value = if(abs(x) < 1/2, 1, 0) | {line} -20, 20", "at(u_t, 2)",
                 1 / math.log(5 / 3)),
                ("blow-up follows", "Equation = u_t = u_xx + u^2 | Initial value = 1 | "
                 "Final time = 3 | Times = 0.1", "at(u, 0) - 100", 0.99)):
            with self.subTest(name):
                row, = self.answer(self.typed(
                    f"{problem} | Accuracy = 1e-6 | Quantities = first = when({quantity})"))
                self.assert_holds(row, Fraction(truth), 1e-6, 1e-15)

    def test_coefficient_that_vanishes_at_a_node(self):
        """The mean of Ornstein and Uhlenbeck's process decays as exp(-t)."""
        row, = self.answer(self.typed(
            "Equation = u_t = (x*u)_x + u_xx | Initial value = exp(-(x - 2)^2)/sqrt(pi) | "
            "Left = x*u + u_x = 0 | Right = x*u + u_x = 0 | Break points = -12, 12 | "
            "Accuracy = 1e-8 | Quantities = centre = integral(x*u)"))
        self.assert_holds(row, Fraction(2 / math.e), 1e-8, 1e-15)

    def test_interruption_keeps_the_values(self):
        command = [PROGRAM, self.save("set Threads = 1\n"), *typed_options(TRAVELLING_KINK)]
        with subprocess.Popen(command, cwd=self.folder, stderr=subprocess.PIPE, text=True) as run:
            self.assertIn("Progress: ", run.stderr.readline())
            run.send_signal(signal.SIGINT)
            time.sleep(0.5)
            run.kill()
        self.assertEqual(read_rows(self.output / "quantities.csv")[0]["name"], "peak")

    def test_what_cannot_be_combined(self):
        for settings in ("Method = rk4", "Measures = l2", "Quantities = e = integral(error(u))"):
            with self.subTest(settings):
                self.assert_refused(self.typed(SHOCK + "Accuracy = 1e-6 | " + settings),
                                    "cannot be combined")
