"""Answers on meshes that follow the solution. The true values are closed forms."""
import math
import re
from decimal import Decimal
from fractions import Fraction

from support import ROOT, ProgramTest, read_rows

SHOCK = "(1 - tanh((x - t/2 - 1/4)/4e-3))/2"


def travelling(equation, solution, ends):
    return (f"Equation = {equation} | Initial value = {solution} | Left = u = {solution} | "
            f"Right = u = {solution} | Break points = {ends}")


def burgers(ends="0, 1"):
    return travelling("u_t + u*u_x = 1e-3*u_xx", SHOCK, ends)


def two_solitons(x, t):
    return (12 * (3 + 4 * math.cosh(2 * x - 8 * t) + math.cosh(4 * x - 64 * t))
            / (3 * math.cosh(x - 28 * t) + math.cosh(3 * x - 36 * t)) ** 2)


class Following(ProgramTest):
    def assert_followed(self, settings, quantity, truth, accuracy=1e-6, slack=1e-14):
        result = self.typed(f"{settings} | Quantities = v = {quantity} | Accuracy = {accuracy}")
        self.assert_holds(self.answer(result)[-1], Fraction(truth), accuracy, slack)
        note = " ".join(result.stdout.split())
        cells = re.search(r"on up to (\d+) cells that follow the solution", note)
        self.assertIsNotNone(cells, note)
        self.assertLess(int(cells[1]), 120)

    def test_files_of_the_benchmark(self):
        for case in sorted((ROOT / "tests/reference/fronts").glob("*.prm")):
            self.assert_meets_reference(case)

    def test_front_passes_a_wall(self):
        self.assert_followed(burgers("0.4, 1"), "at(u, 0.754)", (1 - math.tanh(1)) / 2)
        self.assert_followed(burgers("0, 0.7"), "integral(u)", 0.7 - 2e-3 * math.exp(-25))

    def test_front_from_a_jump(self):
        self.assert_followed("Equation = u_t + u*u_x = 1e-3*u_xx | Left = u = 1 | Right = u = 0 | "
                             "Initial value = if(x < 0.2, 1, 0) | Break points = 0, 1",
                             "at(u, 0.702)", 1 / (1 + math.e))

    def test_events_and_histories(self):
        self.assert_followed(burgers(), "when(at(u, 0.6) - 1/2)", 0.7)
        self.assert_followed(burgers(), "time_integral(at(u, 0.6))", 0.3)

    def test_rate_is_that_at_a_fixed_place(self):
        self.assert_followed(burgers(), "at(u_t, 0.751)", 1 / math.cosh(0.25) ** 2 / 16e-3, 1e-5)

    def test_nonlinear_capacity(self):
        wave = "1/(1 + exp((x - 0.2 - 2*t/3)/1.5e-3))"
        self.assert_followed(travelling("(u + u^2/2)_t + (u^2)_x = 1e-3*u_xx", wave, "0, 1"),
                             "at(u, 0.867)", 1 / (1 + math.exp(2 / 9)))

    def test_source_and_varying_coefficients(self):
        wave = "tanh((x - 0.2 - t^2/2)/0.005)"
        self.assert_followed(
            f"Equation = u_t + (1 + x)*u^2*u_x/10 = ((1 + x)*1e-3*u_x)_x | Left = u = {wave} | "
            f"Right = u = {wave} | Exact solution = {wave} | Source = manufactured | "
            "Break points = 0, 1", "at(u, 0.701)", math.tanh(0.2), 1e-5)

    def test_solitons_collide(self):
        start = ("12*(3 + 4*cosh(2*x + 8) + cosh(4*x + 64))"
                 "/(3*cosh(x + 28) + cosh(3*x + 36))^2")
        self.assert_followed(f"Equation = u_t + 6*u*u_x + u_xxx = 0 | Initial value = {start} | "
                             "Break points = -40, 40 | Final time = 2", "at(u, 16.1)",
                             two_solitons(16.1, 1), 1e-5)

    def test_diffusion_vanishes(self):
        """Barenblatt's solution."""
        self.assert_followed("Equation = u_t = (u^2)_xx | Initial value = max(0, 1 - x^2/12) | "
                             "Left = u_x = 0 | Right = u_x = 0 | Break points = -10, 10 | "
                             "Final time = 7", "at(u, 3)", Fraction(13, 32), 1e-4)

    def test_beyond_a_double(self):
        wave = "1/(1 + exp((x - 0.3 - sqrt(2)*t/400)*100/sqrt(2)))"
        root = Decimal(2).sqrt()
        self.assert_followed(
            travelling("u_t = 1e-4*u_xx + u*(1 - u)*(u - 1/4)", wave, "0, 1")
            + " | Final time = 100", "at(u, 0.65)", 1 / (1 + (35 / root - 25).exp()), 1e-18, 1e-25)

    def test_profiles_at_several_times(self):
        self.answer(self.typed(burgers() + " | Times = 0.3, 0.7, 1 | Accuracy = 1e-7"))
        for row in read_rows(self.output / "solution.csv"):
            truth = (1 - math.tanh((float(row["x"]) - float(row["time"]) / 2 - 0.25) / 4e-3)) / 2
            self.assertLessEqual(abs(float(row["u"]) - truth), float(row["u_uncertainty"]) + 1e-13)
            self.assertLess(float(row["u_uncertainty"]), 1e-7)

    def test_switches_in_time_are_found_to_all_digits(self):
        """The source is on for every other seventh of the run, and so for four of them."""
        for source in ("if(sin(7*pi*t) > 0, 1, 0)", "1 - floor(7*t) + 2*floor(7*t/2)"):
            row, = self.answer(self.typed(
                f"Equation = u_t = u_xx + {source} | Initial value = 0 | Accuracy = 1e-24 | "
                "Quantities = v = at(u, 1)"))
            self.assert_holds(row, Fraction(4, 7), 1e-24, 0)
