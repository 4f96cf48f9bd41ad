"""Tables, plots and fields."""
import math
import re
import subprocess
from decimal import Decimal, getcontext
from xml.etree import ElementTree

from support import ROOT, SMALL, ProgramTest, read_rows


class Reports(ProgramTest):
    def compile_latex(self):
        result = subprocess.run(["pdflatex", "-halt-on-error", "-no-shell-escape", "tables.tex"],
                                cwd=self.output, capture_output=True, stdin=subprocess.DEVNULL)
        self.assertEqual(result.returncode, 0, result.stdout)
        self.assertNotIn(b"Overfull", result.stdout)

    def test_all_formats_hold_the_errors(self):
        self.study(file=ROOT / "prm/heat-periodic.prm")
        self.assertIn("5.72e-21", self.text("tables.md"))
        self.assertIn(r"5.72\times10^{-21}", self.text("tables.tex"))
        html = self.text("report.html")
        self.assertIn("5.72e-21", html)
        self.assertIn("9.00 reaches 9", html)
        self.assertNotIn("is below", html)
        self.assertNotRegex(html, r"<script|<link|src=")
        self.compile_latex()

    def test_a_missed_order_is_reported(self):
        self.study(file=ROOT / "prm/heat-early-times.prm")
        self.assertIn("is below 7", self.text("report.html"))
        self.assertIn("gauss-radau", self.text("time-k3-u.svg"))

    def test_user_text_stays_text(self):
        name = "<b>&50%_$x^{}\\end \u00fc.prm"
        self.study("Problem/Final time = if(1<2 && 2>1, 1, 0)", self.save(SMALL, name))
        self.assertNotIn("<b>", self.text("report.html") + self.text("tables.md"))
        self.assertIn("&lt;b&gt;&amp;50%", self.text("report.html"))
        self.compile_latex()

    def test_plots_hold_tiny_errors(self):
        self.study("Problem/Exact solution = 1e-88*exp(-t/2)*sin(x)")
        for name in ("convergence-corrected-k1-u.svg", "pointwise-corrected-k1.svg"):
            ElementTree.fromstring(self.text(name))
            self.assertRegex(self.text(name), "[-\u2212](89|90)")
            self.assertNotRegex(self.text(name), r"\b(nan|inf)\b")

    def test_vtu_series(self):
        self.study("Output/Fields = vtu; Output/Times = 0, 1/2")
        series = ElementTree.fromstring(self.text("solution-corrected-k1-N8.pvd"))
        self.assertEqual([entry.get("timestep") for entry in series.iter("DataSet")], ["0", "0.5"])
        for entry in series.iter("DataSet"):
            fields = ElementTree.fromstring(self.text(entry.get("file"))).find(".//PointData")
            self.assertEqual([array.get("Name") for array in fields], ["u", "q", "error"])

    def test_gnuplot_fields(self):
        self.study("Output/Fields = gnuplot; Discretization/Degrees = 4")
        lines = re.findall(r"(?m)^[-\d].*", self.text("solution-corrected-k4-N8-0000.gnuplot"))
        self.assertGreater(len(lines), 100)
        for x, u, q, error in (map(float, line.split()) for line in lines):
            self.assertAlmostEqual(u + error, math.exp(-0.5) * math.sin(x), delta=5e-7)
            self.assertAlmostEqual(q, math.exp(-0.5) * math.cos(x), 4)

    def test_coefficients_have_all_digits(self):
        """The mean of x^2 + t over (0, 1/10) at t = 1 is 1 + 1/300."""
        self.study("Digits = 100; Problem/Exact solution = x^2 + t; Boundary/Left = dirichlet;"
                   "Boundary/Right = neumann; Mesh/Break points = 0, 0.1; Mesh/Cells = 1;"
                   "Discretization/Degrees = 2; Output/Coefficients = true")
        getcontext().prec = 120
        mean = read_rows(self.output / "coefficients-corrected-k2-N1-0000.csv")[0]["u_0"]
        self.assertLess(abs(Decimal(mean) - 1 - Decimal(1) / 300), Decimal("1e-99"))
