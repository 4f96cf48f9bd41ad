"""--analyze against Cockburn and Shu (2001), Table 2.2, and the known spectra."""
from xml.etree import ElementTree

from support import ROOT, ProgramTest, options, read_rows

ADVECTION = ROOT / "prm/fourier-analysis.prm"
HEAT = "Problem/Diffusion = 1; Problem/Convection = 0; Problem/Exact solution = exp(-t)*sin(x)"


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
