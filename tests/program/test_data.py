"""Functions from the files of Problem/Data."""
from fractions import Fraction
from math import exp, sqrt

from support import ProgramTest

# The mean of u is the integral of f over the run.
SOURCE = "Equation = u_t = u_xx + f(t) | Initial value = 0 | Quantities = a = at(u, 1) | "


class Data(ProgramTest):
    def run_with(self, contents, function='linear("f.csv")', settings=SOURCE, accuracy=1e-10):
        self.save(contents, "f.csv")
        return self.typed(f"Data = f = {function} | {settings} Accuracy = {accuracy}")

    def test_files_as_they_are_saved(self):
        for contents in ("0,1\n1,2\n", "t,f\r0,1\r1,2\r", "sep=;\nt;f\n0;1\n1;2\n",
                         "\ufeffRun 3\r\n\r\nZeit;T\r\n1,0;2,0\r\n0,5;1,5\r\n;\r\n0,0;1,0\r\n",
                         '"t","a, b"\n"0","1,0"\n"1","2,0"\n', "# f\n 0   1.0e0\n 1   2.0D0\n",
                         "t\tf\r\n0\t1\r\n1\t2\r\n".encode("utf-16")):
            with self.subTest(contents):
                self.assert_holds(self.answer(self.run_with(contents))[0], Fraction(3, 2), 1e-10, 0)

    def test_kinds_in_many_digits(self):
        # Of t^3 at thirds. The spline is that cubic. Hermite's rule adds h^2 (s_0 - s_3) / 12 to
        # the trapezoids, and pchip's end slopes are 0 and 25/9.
        table = "t,other,cube\n0,9,0\n1,9,1\n2,9,8\n3,9,27\n"
        settings = SOURCE.replace("f(t)", "f(3*t)/27")
        for kind, truth in (("steps", Fraction(1, 9)), ("linear", Fraction(5, 18)),
                            ("spline", Fraction(1, 4)),
                            ("pchip", Fraction(5, 18) - Fraction(25, 9) / 108)):
            for column in ("3", '"cube"'):
                with self.subTest(kind):
                    result = self.run_with(table, f'{kind}("f.csv", {column})', settings, 1e-22)
                    self.assert_holds(self.answer(result)[0], truth, 1e-22, 0)

    def test_a_long_record(self):
        n = 5000
        values = [i * i % 7 for i in range(n + 1)]
        truth = 0  # of u' = f - u, row by row
        for first, second in zip(values, values[1:]):
            slope = (second - first) * n
            truth = second - slope + (truth - first + slope) * exp(-1 / n)
        result = self.run_with("".join(f"{i / n},{value}\n" for i, value in enumerate(values)),
                               settings=SOURCE.replace("f(t)", "f(t) - u"), accuracy=1e-6)
        self.assert_holds(self.answer(result)[0], Fraction(truth), 1e-6, 1e-8)

    def test_a_conductivity_with_a_kink(self):
        # Its integral is linear in x. It is 7/2 at u = 2, and u + u^2/2 up to u = 1.
        wall = "Equation = (f(u)*u_x)_x = 0 | Left = u = 0 | Right = u = 2 | " \
               "Break points = 0, 1 | Quantities = a = at(u, 0.2) | "
        truth = Fraction(sqrt(2.4) - 1)
        result = self.run_with("0,1\n1,2\n2,2\n", settings=wall, accuracy=1e-7)
        self.assert_holds(self.answer(result)[0], truth, 1e-7, 1e-15)
        result = self.run_with("0,1\n1,2\n", settings=wall, accuracy=1e-7)
        self.assert_holds(self.answer(result)[0], truth, 1e-7, 1e-15)
        self.assertIn("leaves the table of f", result.stderr)

    def test_on_a_mesh(self):
        settings = "Dimension = 2 | Generator = hyper_cube: 0 : 1 : false | By id = 0: u_n = 0 | " \
                   "Equation = u_t = laplace(u) + f(t) | Initial value = 0 | " \
                   "Quantities = a = integral(u) | "
        result = self.run_with("0,1\n0.3,5\n1,0\n", 'steps("f.csv")', settings, 1e-8)
        self.assert_holds(self.answer(result)[0], Fraction(38, 10), 1e-8, 0)

    def test_bad_files(self):
        for contents, words in (("0,1\n0.5,\n1,2\n", ("line 2", "gap")),
                                ("0,1\n0.5,1\n0.5,2\n1,2\n", ("line 3", "repeated")),
                                ("0,1\n1,2\nTotal,3\n", ("line 3", "not a number")),
                                ("day,f\n2020-01-01,1\n2020-01-02,2\n", ("Dates",)),
                                ("", ("fewer than two rows",)),
                                ("0,1\n0.5,2\n", ("outside the table",))):
            with self.subTest(contents):
                self.assert_refused(self.run_with(contents), *words)
