"""Runge-Kutta methods, tables in time, the total degree, and the filter's shapes."""
import math

from support import ProgramTest, read_rows

ORDERS = {"ssp2": 2, "ssp3": 3, "ssp4": 4, "rk4": 4, "backward-euler": 1, "crank-nicolson": 2,
          "sdirk2": 2, "sdirk3": 3, "sdirk4": 4, "ars111": 1, "ars222": 2, "ars443": 3}
# The space holds the solution, so all of the error is that in time.
NONLINEAR = ("Equation = u_t + explicit(u^2) = -u^3 | Exact solution = 1 + sin(2*t)/2 | "
             "Source = manufactured | Cells = 1 | Degrees = 0 | Measures = l2 | ")
DECAY = ("Equation = u_t = -u | Initial value = 1 | Cells = 1 | Degrees = 0 | "
         "Quantities = v = at(u, 1)")


class Steps(ProgramTest):
    def test_named_methods(self):
        for name, order in ORDERS.items():
            with self.subTest(name):
                rows = self.typed_rows(NONLINEAR + f"Method = {name} | Step = 1/128, 1/64")
                self.assertEqual([float(row["step"]) for row in rows], [1 / 64, 1 / 128])
                self.assertAlmostEqual(float(rows[1]["u_l2_order"]), order, delta=0.15)

    def test_order_conditions(self):
        for tableau, order in (("0; 1", 1), ("1/2; 1", 2), ("0; 1/2; -1, 2; 1/6, 2/3, 1/6", 3),
                               ("0; 1/3; -1/3, 1; 1, -1, 1; 1/8, 3/8, 3/8, 1/8", 4),
                               ("0; 1/2; 0, 1; 1/6, 2/3, 1/6", 2),
                               ("0; 0, 1/2; 0, 1 | Explicit tableau = 0; 1/2; 0, 1", 2),
                               ("0; 0, 1/2; 0, 1 | Explicit tableau = 0; 1; 1/2, 1/2", 1)):
            with self.subTest(tableau):
                rows = self.typed_rows(NONLINEAR + f"Step = 1/64, 1/128 | Tableau = {tableau}")
                self.assertIn(f"has order {order}.", self.screen)
                self.assertAlmostEqual(float(rows[1]["u_l2_order"]), order, delta=0.15)

    def test_last_step(self):
        """Euler's method multiplies by 1 - step."""
        for flag, value in (("true", 0.7 ** 3 * 0.9), ("false", 0.75 ** 4)):
            row, = self.typed_rows(DECAY + " | Tableau = 0; 1 | Step = 0.3 | "
                                   f"Cut last step = {flag}")
            self.assertAlmostEqual(float(row["v"]), value, 7)

    def test_stable_step(self):
        """Cockburn and Shu (2001), Table 2.2: 1/3 for order 2 and k = 1."""
        self.typed("Equation = u_t + u_x = 0 | Degrees = 1 | Tableau = 0; 1; 1/2, 1/2", "--analyze")
        row, = read_rows(self.output / "analysis.csv")
        self.assertAlmostEqual(float(row["step_tableau"]), 1 / 3, 3)

    def test_bad_input(self):
        for settings, words in (("Tableau = 1/2, 1/2; 0, 1; 1/2, 1/2", "right of the diagonal"),
                                ("Tableau = 0; 1/2", "not consistent"),
                                ("Tableau = 0, 0; 1, 0", "make 1 stage(s)"),
                                ("Tableau = 1; 1 | Explicit tableau = 1; 1",
                                 "zeros on its diagonal"),
                                ("Tableau = 0; 1 | Method = rk4", "not both"),
                                ("Method = rk4 | Step = 0.1, 0.2 | Cells = 1, 2", "on one mesh")):
            with self.subTest(settings):
                self.assert_refused(self.typed(DECAY + " | Step = 0.1 | " + settings), words)

    def test_total_degree(self):
        """P_2 holds x y, but not x^2 y, which Q_2 does."""
        common = ("Dimension = 2 | Equation = laplace(u) = 0 | Source = manufactured | Cells = 2 | "
                  "Degrees = 2 | Measures = l2 | Left = dirichlet | Right = dirichlet | "
                  "Bottom = dirichlet | Top = dirichlet | Break points = 0, 1 | Digits = 15 | ")
        for space, solution, holds in (("P", "x*y", True), ("P", "x^2*y", False),
                                       ("Q", "x^2*y", True)):
            row, = self.typed_rows(common + f"Space = {space} | Exact solution = {solution}")
            self.assertEqual(float(row["u_l2"]) < 1e-12, holds, (space, solution))

    def test_filter(self):
        """n splines reproduce the degree n - 1, so an odd n limits the order to n + 1."""
        common = "Convection = 1 | Diffusion = 0 | Exact solution = sin(x - t) | Cells = 20, 40 | "
        for settings, column, order in (("Measures = filtered_dx_l2", "u_filtered_dx_l2", 5),
                                        ("Filter splines = 3", "u_filtered_l2", 4),
                                        ("Filter splines = 1", "u_filtered_l2", 2),
                                        ("Filter scale = 1/2", "u_filtered_l2", 3)):
            with self.subTest(settings):
                row = self.typed_rows(common + "Degrees = 2 | Measures = filtered_l2 | "
                                      + settings)[1]
                self.assertAlmostEqual(float(row[column + "_order"]), order + (order == 5) / 2,
                                       delta=0.55)

    def test_sample_points_may_use_the_degree(self):
        """An interpolant has no error at its own points."""
        rows = self.typed_rows("Initial value = sin(x) | Final time = 0 | Cells = 4 | "
                               "Digits = 15 | "
                               "Degrees = 1, 3 | Initial data = gauss | Measures = max | "
                               "Sample points = k + 1")
        self.assertLess(math.fsum(float(row["u_max"]) for row in rows), 1e-14)
