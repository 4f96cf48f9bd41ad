"""--analyze against Cockburn and Shu (2001), Table 2.2, and the known spectra."""
import math
from xml.etree import ElementTree

from support import ROOT, ProgramTest, options, read_rows

ADVECTION = ROOT / "prm/fourier-analysis.prm"
HEAT = "Problem/Diffusion = 1; Problem/Convection = 0; Problem/Exact solution = exp(-t)*sin(x)"


def legendre(n, x):
    lower, value = 0, 1
    for j in range(n):
        lower, value = value, ((2 * j + 1) * x * value - j * lower) / (j + 1)
    return value


class Analysis(ProgramTest):
    def analyze(self, settings=""):
        result = self.call(ADVECTION, "--analyze", *options(settings))
        self.assertEqual(result.returncode, 0, result.stderr)
        rows = read_rows(self.output / "analysis.csv")
        return lambda name: [float(row[name]) for row in rows]

    def test_advection(self):
        column = self.analyze()
        for name, printed in (("step_ssp3", [409, 209, 130, 89]),
                              ("step_rk4", [464, 235, 145, 100])):
            self.assertEqual([int(1000 * step) for step in column(name)], printed)
        self.assertEqual(column("eigenvalue_order"), [3, 5, 7, 9])
        plots = list(self.output.glob("*.svg"))
        self.assertGreaterEqual(len(plots), 3)
        for plot in plots:
            ElementTree.parse(plot)

    def test_heat(self):
        column = self.analyze(HEAT)
        self.assertEqual([round(radius, 1) for radius in column("spectral_radius")],
                         [36, 148.3, 438.9, 1045.3])
        self.assertEqual(column("eigenvalue_order"), [4, 6, 8, 10])

    def test_nonlinear_scheme_is_refused(self):
        self.assert_refused(self.call(ROOT / "prm/burgers.prm", "--analyze"), "linear")

    def test_superconvergent_points(self):
        """Radau's points are the zeros of P_{k+1} - P_k, and Lobatto's of P_{k+1} - P_{k-1}."""
        for settings, gap, first in (("Equation = u_t + u_x = 0", 1, 1),
                                     ("Equation = u_t = u_xx", 1, 1),
                                     ("Equation = u_tt = u_xx", 1, 1),
                                     ("Equation = u_t + u_x = u_xxt", 1, 1),
                                     ("Equation = u_t = u_xx | Scheme = direct", 2, 2)):
            self.typed(settings + " | Degrees = 1, 2, 3, 4, 5, 6", "--analyze")
            for k, row in enumerate(read_rows(self.output / "analysis.csv"), 1):
                with self.subTest(settings, k=k):
                    points = [float(x) for x in row["superconvergent_points"].split()]
                    self.assertEqual(len(set(points)), k + 1 if k >= first else 0)
                    for x in points:
                        self.assertAlmostEqual(legendre(k + 1, x), legendre(k + 1 - gap, x), 5)
                    self.assertEqual(float(row["plain_order"]), k + 1)
                    self.assertGreaterEqual(float(row["node_order"]), 2 * k + 2 - gap)

    def test_mixed_derivative(self):
        """For k = 0, the shortest wave of u_xx + u_xy + u_yy has -4 (a^2 + a b + b^2)."""
        self.typed("Dimension = 2 | Equation = u_t = u_xx + u_xy + u_yy | Degrees = 0", "--analyze")
        row, = read_rows(self.output / "analysis.csv")
        self.assertTrue(math.isclose(float(row["spectral_radius"]), 12, rel_tol=1e-4))
