"""The orders of every field: with any equation, scheme and walls, and from the first instant."""
import re

from support import ProgramTest

UNEVEN = "Break points = 0, 3*pi/4, 2*pi | Cells = 16, 32"
HEAT = "Exact solution = exp(-t)*sin(x + 1) | Final time = 1e-5"
MADE = "Source = manufactured"

# Each with the fields that have order k + 1 in L2, and 2k + 1 at the nodes
SUPERCONVERGENT = (
    (f"Equation = u_t + r_x = 0; r = p_x; p = q_x; q = u_x | {HEAT}", "u q p r"),
    (f"Equation = u_t + u_xxxx = 0 | {HEAT}", "u q q2 q3"),
    ("Equation = u_t - p_x = 0; p = q_x; q = u_x | Exact solution = sin(x - t) | Final time = 0.1",
     "u q p"),
    ("Equation = u_tt = u_xx; v = u_t | Exact solution = sin(x - t)", "u q v"),
    ("Equation = u_tt = u_xx | Exact solution = sin(x + 1)*sin(t) | Left = u = exact(u) | "
     "Right = u = exact(u)", "u q"),
    (f"Equation = u_tt = u_xx - sin(u) | Exact solution = sin(x - t) | {MADE}", "u q"),
    (f"Equation = (2 + sin(x))*u_t = u_xx | {HEAT} | {MADE}", "u q"),
    ("Equation = (2 + u^2)*u_t = u_xx | Initial value = sin(x) | Final time = 1e-3", "u q"),
    (f"Equation = u_t = u_xx | {HEAT} | Left = dirichlet | Right = dirichlet", "u q"),
    (f"Equation = u_t = -f_x; f = -3*u_x | {HEAT} | {MADE} | Final time = 1", "u q f"),
    ("Equation = u_t = q_xt + q_x; q = u_x | Exact solution = exp(-t/2)*sin(x + 1) | "
     "Left = u = exact(u) | Right = q = exact(q)", "u q"),
    ("Equation = u_tt - u_xxtt = u_xx | Exact solution = sin(x + 1 - t/sqrt(2)) | "
     "Left = u = exact(u) | Right = u_x = exact(u_x)", "u q"),
    (f"Equation = u_t = q_x; q = u_x | {HEAT} | Left = u = exact(u) | Right = q = exact(q) | "
     "Traces = hat(u) = left(u); hat(q) = right(q)", "u q"),
    ("Unknowns = v, w | Equation = v_t + v_x = 0; w_t - w_x = 0 | Final time = 0.01 | "
     "Exact solution = sin(x - t); sin(x + t)", "v w"),
    ("Unknowns = p, v | Equation = p_t + 1e5*v_x = 0; v_t + p_x/10 = 0 | Final time = 1e-3 | "
     "Exact solution = 1e3*sin(x - 100*t); sin(x - 100*t) | Left = p = exact(p) | "
     "Right = v = exact(v)", "p v"),
    ("Unknowns = a, b | Equation = a_t + b_xx = 0; b_t = a_xx | Final time = 0.1 | "
     "Exact solution = cos(x - t); sin(x - t)", "a b q_a q_b"),
    ("Unknowns = u, w | Equation = u_t = w_xx; w = u - u_xx | Final time = 1e-6 | "
     "Exact solution = exp(-2*t)*sin(x); 2*exp(-2*t)*sin(x)", "u w q_u q_w"),
    ("Equation = u_t + (u^2/2)_x = 0 | Initial value = -2 + sin(x) | Final time = 0.02", "u"),
)


class Orders(ProgramTest):
    def assert_order(self, row, column, least):
        self.assertGreater(float(row[f"{column}_order"]), least - 0.4, (row["degree"], column))

    def test_every_field(self):
        for problem, fields in SUPERCONVERGENT:
            with self.subTest(problem):
                rows = self.typed_rows(f"{problem} | {UNEVEN} | Degrees = 1, 2, 3 | "
                                       "Measures = l2, node_max")
                self.assertEqual({row["initial_data"] for row in rows}, {"corrected"})
                for k, row in enumerate(rows[1::2], 1):
                    for field in fields.split():
                        self.assert_order(row, f"{field}_l2", k + 1)
                        self.assert_order(row, f"{field}_node_max", 2 * k + 1)

    def test_cahn_and_hilliard_between_walls(self):
        row = self.typed_rows(
            f"Equation = u_t = p_x; p = w_x; w = u^3 - u - q_x/4; q = u_x | {MADE} | "
            "Exact solution = exp(-t)*cos(x)/2 | Final time = 1e-6 | Left = q = 0; p = 0 | "
            "Right = q = 0; p = 0 | Break points = 0, 1, pi | Cells = 16, 32 | Degrees = 2 | "
            "Measures = l2, node_max")[1]
        for field in "uqwp":
            self.assert_order(row, f"{field}_l2", 3)
            self.assert_order(row, f"{field}_node_max", 5)

    def test_boxes(self):
        for problem, fields in (
                ("Equation = u_t + laplace(w) = 0; w = laplace(u) | Final time = 1e-5 | "
                 "Exact solution = exp(-4*t)*sin(x + y)", "u qx qy w"),
                (f"Diffusion = 2 + sin(x + y) | {MADE} | Exact solution = exp(-t)*sin(x + y) | "
                 "Final time = 1e-3", "u qx qy")):
            row = self.typed_rows(f"Dimension = 2 | {problem} | {UNEVEN} | Cells = 8, 16 | "
                                  "Degrees = 2 | Measures = node_max")[1]
            for field in fields.split():
                self.assert_order(row, f"{field}_node_max", 5)

    def test_trace_follows_the_flow(self):
        """It enters the middle from both ends, and runs to the left in the right half."""
        rows = self.typed_rows(
            f"Equation = u_t + (sin(x)*u)_x = 0 | {MADE} | Exact solution = sin(x + t) | "
            "Final time = 1/2 | Cells = 32, 64 | Degrees = 2 | Measures = node_rms | Quantities = "
            "off = node_maximum(abs(sin(x)*(hat(u) - if(sin(x) > 0, left(u), right(u)))))")
        self.assert_order(rows[1], "u_node_rms", 3.5)
        self.assertLess(abs(float(rows[1]["off"])), 1e-13)
        self.assertIn("theory 3.5", self.screen)

    def test_projection_makes_the_traces_exact(self):
        moment = "integral(error(u)*(x - pi/2))"  # the cells keep degree 1 at least
        for problem, traces in (
                ("Equation = u_t = u_xx | Scheme = direct", ("u", "u_x")),
                ("Equation = u_t = u_xx | Scheme = interior-penalty | Left = dirichlet | "
                 "Right = neumann", ("u", "u_x")),
                (f"Equation = u_t + u_xxx = 0 | {MADE} | Scheme = ultra-weak",
                 ("u", "u_x", "u_xx")),
                (f"Unknowns = u, v | Equation = u_t + v_x = 0; v_t + 4*u_x + v_x = 0 | {MADE}",
                 ("u", "v"))):
            with self.subTest(problem):
                errors = " + ".join(f"abs(exact({name}) - hat({name}))" for name in traces)
                row, = self.typed_rows(
                    f"{problem} | Exact solution = exp(-t)*sin(x) | {UNEVEN} | Cells = 6 | "
                    "Degrees = 4 | Times = 0 | Initial data = projection | Digits = 30 | "
                    f"Measures = l2, projection | Quantities = e = node_maximum({errors}); "
                    f"m = {moment}")
                self.assertGreater(float(row["u_l2"]), 1e-6)
                for column in ("e", "m", "u_projection"):
                    self.assertLess(abs(float(row[column])), 1e-24, column)

    def test_distance_to_own_projection(self):
        for scheme in ("direct", "ultra-weak"):
            row = self.typed_rows(f"Equation = u_t = u_xx | Scheme = {scheme} | {HEAT} | "
                                  f"{UNEVEN} | Degrees = 3 | Measures = projection")[1]
            self.assert_order(row, "u_projection", 6)

    def test_one_start_for_a_degree(self):
        for exact, start in (("exp(-36*t)*sin(6*x)", "l2"), ("exp(-t)*sin(x)", "corrected")):
            rows = self.typed_rows(f"Exact solution = {exact} | Final time = 0.01 | Degrees = 2 | "
                                   "Cells = 2, 4, 32, 64 | Measures = l2 | "
                                   "Output/Coefficients = true")
            self.assertEqual({row["initial_data"] for row in rows}, {start})
            self.assertEqual({file.name.split("-k")[0] for file in self.output.glob("coeff*")},
                             {f"coefficients-{start}"})

    def test_natural_conditions_have_no_penalty(self):
        common = (f"Equation = u_t = q_x; q = u_x | {HEAT} | Final time = 1 | Cells = 4 | "
                  "Degrees = 2 | Left = u = exact(u) | Right = q = exact(q) | Initial data = l2")
        default, = self.typed_rows(common)
        own, = self.typed_rows(common + " | Traces = hat(u) = left(u); hat(q) = right(q)")
        for column in ("u_l2", "q_l2", "q_node_max", "q_radau", "u_projection"):
            self.assertAlmostEqual(float(own[column]) / float(default[column]), 1, delta=1e-6)
        self.assertIn("Left traces: hat(q) = own(q)", self.text("tables.md"))

    def test_widths_of_both_cells(self):
        row, = self.typed_rows(
            "Equation = u_t = u_xx | Exact solution = 1 | Break points = 0, 1, 4 | Cells = 2 | "
            "Degrees = 1 | Quantities = a = node_sum(left(h)*mean(h)); b = node_sum(jump(h)^2 + h)")
        self.assertEqual((float(row["a"]), float(row["b"])), (8, 10))

    def test_predictions_name_their_source(self):
        for problem, label, orders in (
                ("Equation = u_tt = u_xx | Exact solution = sin(x - t)", "theory", "5 5"),
                (f"Equation = (2 + sin(x))*u_t = u_xx | {HEAT} | {MADE}", "Fourier", "5 5"),
                (f"Equation = u_t = u_xx | {HEAT} | Scheme = interior-penalty", "Fourier", "4")):
            self.typed_rows(f"{problem} | Cells = 4 | Degrees = 2 | Measures = node_max")
            self.assertEqual(re.findall(r"(theory|Fourier) ([\d ]*\d)", self.screen),
                             [(label, orders)])

    def test_norms_in_a_layer(self):
        row, = self.typed_rows(
            f"Constants = eps = 1e-12 | Equation = -eps*u_xx - u_x + u = 0 | {MADE} | "
            "Exact solution = cos(x)*(1 - exp(-x/eps)) | Left = dirichlet | Right = dirichlet | "
            "Break points = 0, 5*eps*log(N), 1 | Cells = 32 | Degrees = 2 | Measures = l2 | "
            "Quantities = norm = sqrt(integral(error(q)^2))")
        self.assertEqual(row["unresolved"] + row["round_off"], "")
        self.assertAlmostEqual(float(row["norm"]) / float(row["q_l2"]), 1, delta=1e-4)

    def test_names_that_have_no_value(self):
        row, = self.typed_rows(f"Equation = u_t = u_xx; r = sqrt(u); s = u^2 | {HEAT} | "
                               "Cells = 4 | Degrees = 1 | Measures = l2 | Quantities = s_l2 = 7")
        self.assertEqual((row["r_l2"], float(row["s_l2"])), ("", 7))
