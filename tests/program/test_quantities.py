"""Quantities and special functions, against closed forms."""
import math

from support import ProgramTest, read_rows

HEAT = "Exact solution = exp(-t)*sin(x) | "


class Quantities(ProgramTest):
    def test_values(self):
        e = math.exp(-1)
        expected = {"at(u, 1)": e * math.sin(1), "at(u_x, pi)": -e, "at(q, 1)": e * math.cos(1),
                    "at(u_t, 1)": -e * math.sin(1), "integral(u^2)": math.pi * e * e,
                    "integral(if(x < 1, u, 0))": e * (1 - math.cos(1)), "maximum(u + x/2)":
                    e * math.sin(2 * math.pi) + math.pi, "minimum(u)": -e,
                    "integral(u*at(u, x + 1))": math.pi * e * e * math.cos(1),
                    "when(maximum(u) - 1/2)": math.log(2), "node_sum(u^2)/N": e * e / 2}
        text = "; ".join(f"v{i} = {formula}" for i, formula in enumerate(expected))
        row, = self.typed_rows(HEAT + f"Cells = 6 | Degrees = 8 | Quantities = {text}")
        for i, (formula, value) in enumerate(expected.items()):
            with self.subTest(formula):
                self.assertAlmostEqual(float(row[f"v{i}"]) / value, 1, delta=1e-6)
                self.assertLess(float(row[f"v{i}_uncertainty"]), 1e-6)

    def test_event_of_a_string(self):
        """Its period divides the run, and its rate is an unknown that must head no column."""
        row, = self.typed_rows(
            "Equation = u_tt = u_xx | Exact solution = sin(x)*cos(t) | Final time = 64*pi | "
            "Times = 1 | Cells = 8 | Degrees = 4 | Measures = l2 | "
            "Quantities = first = when(at(u, pi/2) - 1/2)")
        self.assertAlmostEqual(float(row["first"]), math.pi / 3, delta=1e-5)

    def test_they_agree_with_the_measures(self):
        pairs = {"u_l2": "sqrt(integral(error(u)^2))", "q_max": "maximum(abs(error(q)))",
                 "u_node_max": "node_maximum(abs(exact(u) - hat(u)))",
                 "u_radau": "maximum(abs(error(u)), radau_right(k + 1))"}
        text = "; ".join(f"own_{name} = {formula}" for name, formula in pairs.items())
        for solution in (HEAT, "Initial value = sin(x) | "):
            for row in self.typed_rows(solution + "Cells = 8, 16 | Degrees = 2 | Measures = l2, "
                                       f"max, node_max, radau | Quantities = {text}"):
                for name in pairs:
                    self.assertAlmostEqual(float(row["own_" + name]) / float(row[name]), 1, 4)

    def test_only_what_tends_to_zero_has_an_order(self):
        row = self.typed_rows(HEAT + "Cells = 8, 16 | Degrees = 1 | Measures = effectivity | "
                              "Quantities = e = error(at(u, 1)); v = at(u, 1); "
                              "jumps = sqrt(node_sum(jump(u)^2))")[1]
        self.assertAlmostEqual(float(row["jumps_order"]), 1.5, delta=0.1)
        self.assertEqual((row["v_order"], row["u_effectivity_order"]), ("", ""))

    def test_round_off_is_marked(self):
        settings = HEAT + ("Cells = 16 | Degrees = 7 | "
                           "Quantities = e = node_maximum(abs(exact(u) - hat(u)))")
        self.assertEqual(self.typed_rows(settings + " | Digits = 15")[0]["round_off"], "e")
        self.assertEqual(self.typed_rows(settings)[0]["round_off"], "")

    def test_faces_in_two_dimensions(self):
        """Each of the 2N lines has the length 2 pi, and sin^2 has the mean 1/2 on it."""
        row, = self.typed_rows("Dimension = 2 | Exact solution = exp(-2*t)*sin(x + y) | "
                               "Cells = 4 | "
                               "Degrees = 6 | Final time = 0 | Quantities = f = face_integral(u^2)")
        self.assertAlmostEqual(float(row["f"]), 8 * math.pi, 4)

    def test_whole_flux_superconverges(self):
        row = self.typed_rows("Convective flux = u^2/2 | Diffusion = 1 + u^2 | "
                              "Source = manufactured"
                              " | Exact solution = 2 + sin(x - t) | Final time = 0.1 | Degrees = 3 "
                              "| Cells = 16, 32 | Measures = node_max, flux_node_max")[1]
        self.assertLess(float(row["q_node_max_order"]), 5)
        self.assertAlmostEqual(float(row["u_flux_node_max_order"]), 7, delta=0.3)

    def test_special_functions(self):
        """By identities, in 100 digits, with their derivatives."""
        identities = ["sech(x)^2 + tanh(x)^2 - 1", "coth(x)^2 - csch(x)^2 - 1",
                      "besselj(1, x)*bessely(0, x) - besselj(0, x)*bessely(1, x) - 2/(pi*x)",
                      "besselj(1/2, x) - sqrt(2/(pi*x))*sin(x)", "besselj(0, x)_x + besselj(1, x)",
                      "besseli(0, x)*besselk(0, x)_x - besseli(0, x)_x*besselk(0, x) + 1/x",
                      "airy(x)*airy(3, x) - airy(x)_x*airy(2, x) - 1/pi", "airy(x)_xx - x*airy(x)",
                      "gamma(x)*gamma(1 - x) - pi/sin(pi*x)",
                      "(gamma(x - 3)*gamma(4 - x) + pi/sin(pi*x))_xxx/1000",
                      "(gamma(x + 1) - x*gamma(x))_xx", "jacobisn(x, 1) - tanh(x)",
                      "jacobisn(x, 0.3)_x^2 - (1 - jacobisn(x, 0.3)^2)*jacobidn(x, 0.3)^2",
                      "jacobicn(x, 0.3)^2 + jacobisn(x, 0.3)^2 - 1",
                      "expint(x) + log(x) + series(n, 1, inf, (-x)^n/(n*gamma(n + 1))) - "
                      "gamma(x + 0.3)_x"]
        text = "; ".join(f"v{i} = at({formula}, 0.7)" for i, formula in enumerate(identities))
        for digits, bound in ((15, 1e-13), (30, 1e-29), (100, 1e-98)):
            row, = self.typed_rows("Initial value = 0 | Cells = 1 | Degrees = 0 | "
                                   f"Digits = {digits}"
                                   f" | Final time = 0 | Quantities = {text}")
            for i, formula in enumerate(identities):
                with self.subTest(formula, digits=digits):
                    self.assertLess(abs(float(row[f"v{i}"])), bound)

    def test_new_names_may_still_be_constants(self):
        self.study("Problem/Constants = gamma = 1/2, sech = 1; Problem/Diffusion = gamma*sech")

    def test_samples_of_the_solution(self):
        self.typed_rows(HEAT + "Cells = 16 | Degrees = 4 | Times = 0:0.125:1 | Measures = l2")
        samples = read_rows(self.output / "solution.csv")
        self.assertEqual(len(samples), 9 * 201)
        for row in samples:
            truth = math.exp(-float(row["time"])) * math.sin(float(row["x"]))
            self.assertLessEqual(abs(float(row["u"]) - truth), float(row["u_uncertainty"]) + 1e-14)
            self.assertLess(float(row["u_uncertainty"]), 1e-5)
        self.assertIn("in space and time", self.text("report.html"))

    def test_bad_input(self):
        for text, words in (("a = u", "varies in space"), ("a = at(u, 7)", "outside the domain"),
                            ("a = integral(jump(u))", "only on a face"),
                            ("a = integral(u, 3)", "is a rule"),
                            ("cells = at(u, 0)", "two columns"),
                            ("a = integral(u, gauss(k/2))", "whole number")):
            with self.subTest(text):
                self.assert_refused(self.typed(HEAT + "Cells = 2 | Degrees = 1 | "
                                               "Left = dirichlet | "
                                               f"Right = dirichlet | Quantities = {text}"), words)
