"""What lies between the samples, and problems that only look unsolvable."""
import math
from fractions import Fraction

from drawn_problems import INSULATED, SQUARE
from support import ProgramTest, read_rows

LINE = "Break points = 0, 1"
BOX = f"Dimension = 2 | {LINE} | Break points y = 0, "
ROW = ("Dimension = 2 | Generator = subdivided_hyper_rectangle: 8, 1 : 0, 0 : 8, 1 : false | "
       "By id = 0: u_n = 0")
VESSEL = 1.54176667  # the wall of a slab that takes up gas from a vessel, by its series


class NarrowFeatures(ProgramTest):
    def assert_all(self, cases, slack=1e-14):
        for name, settings, formula, accuracy, truth in cases:
            with self.subTest(name):
                row, = self.answer(self.typed(
                    f"{settings} | Quantities = v = {formula} | Accuracy = {accuracy}"))
                self.assert_holds(row, Fraction(truth), accuracy, slack)

    def test_features_in_u(self):
        self.assert_all((
            ("on a mesh", f"{ROW} | Initial value = 0 | "
             "Equation = u_t = laplace(u) + if(abs(u - 0.3) < 1e-3, 0.01, 1)",
             "at(u, 0.3, 0.2)", 1e-3, 0.802),
            ("as a difference", f"{INSULATED} | Initial value = 0 | "
             "Equation = u_t = u_xx + 1 - if(u > 0.3, 0.999, 0) + if(u > 0.3001, 0.999, 0)",
             "at(u, 0.3)", 1e-8, 0.9001),
            ("in a condition", f"{LINE} | Equation = u_t = 1e9*u_xx | Initial value = 0 | "
             "Left = u_x = 0 | Right = 1e9*u_x = 1/(1 + 200/sqrt(pi)*exp(-(1000*u - 300)^2))",
             "integral(u)", 1e-3, 0.8)), slack=1e-8)

    def test_cell_does_not_pass_over_a_source(self):
        """u_x^2 + 2 F(u) is constant, so the slopes at the ends differ by the source's integral."""
        self.assert_all([("steady", f"{LINE} | Left = u = 0 | Right = u = 1 | "
                          "Equation = u_xx + 20/sqrt(pi)*exp(-(1000*u - 313)^2) = 0",
                          "at(u_x, 0)^2 - at(u_x, 1)^2", 1e-3, 0.04)])

    def test_events(self):
        swing = f"{INSULATED} | Equation = u_t = u_xx + cos(t) | Initial value = 0 | Final time = 9"
        self.assert_all((
            ("barely", swing, "when(at(u, 1/2) - 0.9999999)", 1e-6, math.asin(0.9999999)),
            ("on a mesh", f"{ROW} | Initial value = 0 | "
             "Equation = u_t = laplace(u) - u + if(abs(t - 50.5) < 0.5, 1, 0) | Final time = 999",
             "when(at(u, 0, 0) - 1/2)", 1e-3, 50 + math.log(2))), slack=1e-12)
        result = self.typed(
            swing + " | Accuracy = 1e-6 | Quantities = v = when(at(u, 0) - 1.000001)")
        self.assertIn("does not happen", result.stderr)

    def test_integrands(self):
        bowl = " | ".join(f"{side} = u = x^2 + y^2" for side in ("Left", "Right", "Bottom", "Top"))
        ring = "if(abs(u - 0.3) < 1e-4, 1, 0)"
        slope = f"{SQUARE} | Equation = laplace(u) = 0 | By id = 0, 1, 2, 3: u = x + y"
        self.assert_all((
            ("ring", f"{BOX}1 | Equation = laplace(u) = 4 | {bowl}", f"integral({ring})", 1e-3,
             math.pi / 4 * 2e-4),
            ("band on a mesh", slope, f"integral({ring})", 1e-3, 0.3 * 2e-4),
            ("on its sides", slope, f"boundary_integral({ring})", 1e-3, 4e-4),
            ("underflow", f"{LINE} | Equation = u_xx = 0 | Left = u = 0 | Right = u = 1e-200",
             "sqrt(integral(u^2))", 1e-3, 1e-200 / math.sqrt(3)),
            ("ripple on a wave", f"{INSULATED} | Equation = u_t = u_xx | Final time = 1e-6 | "
             "Initial value = cos(pi*x) + 1e-4*cos(200*pi*x)", "at(u_x, 0.4975)", 1e-4,
             -math.pi * (math.exp(-1e-6 * math.pi ** 2) * math.sin(0.4975 * math.pi)
                         - 0.02 * math.exp(-0.04 * math.pi ** 2)))))

    def test_spot_inside_a_cell_of_a_mesh(self):
        self.assert_all([("source", f"{SQUARE} | By id = 0, 1, 2, 3: u_n = 0 | Equation = u - "
                          "laplace(u) = if((x - 0.31)^2 + (y - 0.47)^2 < 1e-6, 1e6, 0)",
                          "integral(u)", 1e-3, math.pi)])

    def test_infinite_integral(self):
        result = self.typed(f"{LINE} | Equation = u_xx = 0 | Left = u = 0 | Right = u = 1 | "
                            "Quantities = v = 1000 + integral(1/u) | Accuracy = 0.1")
        self.assertEqual([row["uncertainty"] for row in self.answer(result, 1)], ["inf"])

    def test_steady_problems(self):
        strip = f"{BOX}1e-5 | Bottom = u_y = 0 | Top = u_y = 0 | Left = u = 0 | Right = u = 1"
        self.assert_all((
            ("thin strip", f"{strip} | Equation = laplace(u) = -1", "at(u, 1/2, 0)", 1e-6, 0.625),
            ("nonlinear strip", f"{strip} | Equation = div((1 + u)*grad(u)) = 0", "at(u, 1/2, 0)",
             1e-6, math.sqrt(2.5) - 1),
            ("radiation", f"{LINE} | Equation = u_xx = 0 | Left = u_x = -1000 | "
             "Right = -u_x = 5e-8*(u^4 - 300^4)", "at(u, 1)", 1e-6, (2e10 + 300 ** 4) ** 0.25)))
        self.assert_refused(self.typed(f"{LINE} | Equation = u_xx + pi^2*u = 1 | Left = u = 0 | "
                                       "Right = u = 0 | Accuracy = 1e-3"), "no unique solution")

    def test_however_it_is_written(self):
        sides = f"{LINE} | Final time = 1/2 | Left = u + w = 3 | Right = u_x = 0; w = 0"
        self.assert_all((
            ("w first", f"{sides} | Unknowns = w, u | Equation = w_x = -u; u_t = u_xx | "
             "Initial value = 0; 1", "at(u, 0)", 1e-6, VESSEL),
            ("out of order", f"{sides} | Unknowns = u, w | Equation = u + w_x = 0; u_t = u_xx | "
             "Initial value = 1; 0", "at(u, 0)", 1e-6, VESSEL)), slack=5e-9)

    def test_wall_with_a_rate(self):
        wall = f"{LINE} | Equation = u_t = u_xx | Final time = 1/2 | Left = u_t = u_x | "
        wall += "Right = u_x = 0 | Initial value = "
        self.assert_refused(self.typed(wall + "if(x <= 0, 2, 1) | Accuracy = 1e-3"),
                            "Boundary/Left", "a state of its own")
        self.assert_all([("thin layer", wall + "if(x < 1e-9, 2, 1)", "at(u, 0)", 1e-6, VESSEL)],
                        slack=5e-9)

    def test_exponential_divisor_is_no_pole(self):
        self.assert_all([("sphere", "Equation = (x^2*u_x)_x/x^2 = 6 + (u - x^2)/exp(x) | "
                          "Left = u_x = 0 | Right = u = 4e6 | Break points = 0, 2000",
                          "at(u, 1000)", 1e-6, 1e6)])

    def test_sine_gordon_by_entries(self):
        """A kink at rest."""
        self.assert_all([("kink", "Unknowns = u, v | Diffusion = 0, 0; 1, 0 | "
                          "Production = v; -4*sin(u) | Initial value = 4*atan(exp(2*x)); 0 | "
                          "Left = neumann | Right = neumann | Boundary/Left value = 0 | "
                          "Boundary/Right value = 0 | Break points = -12, 12",
                          "at(u, 1/2)", 1e-4, 4 * math.atan(math.e))], slack=1e-8)

    def test_viscous_gas_flows_out(self):
        """Becker's shock. The density needs no condition on the right."""
        speed = "(1 - 1/(1 + sqrt(1 + 8*exp((x - t)/0.28125))))"
        energy = f"(1 + (1 - {speed}^2))*0.3/{speed} + (1 - {speed})^2/(2*{speed})"
        rows = self.typed_rows(
            "Unknowns = r, m, E | Equation = r_t + m_x = 0; m_t + (m*v + p)_x = (0.225*v_x)_x; "
            "E_t + ((E + p)*v)_x = (0.225*v*v_x + 0.5625*(p/r)_x)_x; v = m/r; "
            f"p = 2/3*(E - m^2/(2*r)) | Exact solution = 1/{speed}; 1/{speed} - 1; {energy} | "
            "Left = r = exact(r); m = exact(m); E = exact(E) | "
            "Right = v = exact(v); p/r = exact(p/r) | Break points = -2, 2 | Final time = 0.5 | "
            "Cells = 16, 32 | Degrees = 3 | Measures = l2")
        for unknown in "rmE":
            self.assertGreater(float(rows[1][f"{unknown}_l2_order"]), 3.7)

    def test_analysis_of_total_degree(self):
        result = self.typed("Dimension = 2 | Equation = u_t + u_x + u_y = 0 | Degrees = 2 | "
                            "Space = P", "--analyze")
        self.assertEqual(result.returncode, 0, result.stderr)
        row, = read_rows(self.output / "analysis.csv")
        self.assertEqual((row["plain_order"], row["node_order"]), ("3.0", ""))

    def test_formula_in_the_report(self):
        self.typed_rows("Equation = u_t = u_xx + (1+u^2)^1.5 - 2*3*u**2 + u/2*u | Cells = 4 | "
                        "Initial value = sin(x) | Final time = 0.1 | Degrees = 1 | Measures = l2")
        self.assertIn("(1+u<sup>2</sup>)<sup>1.5</sup> − 2·3 u<sup>2</sup> + u/2·u",
                      self.text("report.html"))
