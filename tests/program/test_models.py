"""Scalars, interfaces, point masses, ends that move or lie at infinity, modes and complex values.
The true values are from closed forms, unless a source is named."""
from fractions import Fraction
from math import cos, cosh, erf, erfc, exp, log, pi, sin, sqrt, tan

from support import ROOT, ProgramTest

WALLS = "Left = u = 0 | Right = u = 0 | Break points = 0, 1 | "
LINE = "Left = u = 0 | Right = u = 0 | Break points = -inf, inf | "
SQUARE = "Dimension = 2 | Generator = hyper_cube: 0 : 1 : true | "
# Two unit squares of the materials 1 and 2. The face between them has the id 7.
TWO_SQUARES = """$MeshFormat
2.2 0 8
$EndMeshFormat
$Nodes
6
1 0 0 0
2 1 0 0
3 2 0 0
4 0 1 0
5 1 1 0
6 2 1 0
$EndNodes
$Elements
5
1 1 2 1 1 1 4
2 1 2 2 2 3 6
3 1 2 7 7 2 5
4 3 2 1 1 1 2 5 4
5 3 2 2 2 2 3 6 5
$EndElements
"""


def zero_of(function, lower, upper):
    for _ in range(100):
        middle = (lower + upper) / 2
        if (function(middle) < 0) == (function(lower) < 0):
            lower = middle
        else:
            upper = middle
    return lower


class ModelTest(ProgramTest):
    def assert_answers(self, settings, accuracy, *truths):
        rows = self.answer(self.typed(f"{settings} | Accuracy = {accuracy}"))
        self.assertEqual(len(rows), len(truths))
        for row, truth in zip(rows, truths):
            self.assert_holds(row, Fraction(truth), accuracy,
                              0 if isinstance(truth, (int, Fraction)) else 1e-14)

    def assert_orders(self, settings, *columns):
        row = self.typed_rows(settings + " | Degrees = 2 | Cells = 16, 32")[-1]
        for column in columns:
            self.assertGreater(float(row[column + "_order"]), 4.75, column)


class Scalars(ModelTest):
    def test_a_bath_keeps_the_total(self):
        # The slowest mode of the slab and its bath, with tan(w) = -w
        w = zero_of(lambda w: tan(w) + w, 1.6, 3)
        self.assert_answers(
            "Constants = w = root(v, tan(v) + v, 2) | Scalars = c = 1 + cos(w) | "
            "Equation = u_t = u_xx; c_t = at(u_x, 0) | Initial value = 1 + cos(w*(1 - x)) | "
            "Left = u = c | Right = u_x = 0 | Break points = 0, 1 | "
            "Quantities = bath = c; total = c + integral(u)", 1e-10, 1 + cos(w) * exp(-w * w), 2)

    def test_a_coarse_mesh_conserves_to_round_off(self):
        common = "Scalars = c = 1 | Initial value = x^2 | Degrees = 2 | " \
                 "Quantities = drift = c + integral(u) - 4/3 | "
        for case in ("Equation = u_t = u_xx; c_t = -at(u_x, 1) | Left = u_x = 0 | Right = u = c | "
                     "Break points = 0, 1 | Cells = 3",
                     SQUARE + "Equation = u_t = laplace(u); c_t = -boundary_integral(u_n, 1) | "
                     "By id = 1: u = c; 0, 2, 3: u_n = 0 | Refinements = 1"):
            with self.subTest(case):
                drift = self.typed_rows(common + case)[0]["drift"]
                self.assertLess(abs(float(drift or 0)), 1e-12)

    def test_a_sweep_passes_a_fold(self):
        def load(middle):  # u = 2 log(cosh(a) / cosh(a (2x - 1)))
            a = zero_of(lambda a: 2 * log(cosh(a)) - middle, 0, 5)
            return 8 * (a / cosh(a))**2

        self.assert_answers(
            WALLS + "Sweep = m = 0.5, 1.2, 3 | Scalars = p = 1 | Quantities = load = p | "
            "Equation = u_xx + p*exp(u) = 0; at(u, 1/2) = m", 1e-10, *map(load, (0.5, 1.2, 3)))

    def test_a_multiplier_in_many_digits(self):
        self.assert_answers(
            "Scalars = m = 0 | Equation = m - u_xx = x; integral(u) = 0 | Left = u_x = 0 | "
            "Right = u_x = 0 | Break points = 0, 1 | Quantities = load = m; end = at(u, 0)",
            1e-40, Fraction(1, 2), Fraction(-1, 24))

    def test_orders(self):
        self.assert_orders(
            "Scalars = c | Equation = u_t = u_xx - c*u + integral(u^2); c_t = -c*integral(u) | "
            "Exact solution = exp(-t)*cos(x) + 1; 1 + sin(t) | Source = manufactured",
            "c_error", "u_node_max")

    def test_too_few_equations(self):
        self.assert_refused(self.typed("Scalars = a = 1; b = 1 | Equation = u_t = u_xx; a_t = b | "
                                       "Initial value = sin(x) | Accuracy = 0.1"),
                            "Each scalar needs one")


class Interfaces(ModelTest):
    def test_orders_at_a_contact(self):
        for flux in ("left", "right"):
            self.assert_orders(
                "Equation = u_t = u_xx | Interfaces = 1: jump(u_x) = 0; left(u_x) = jump(u) | "
                "Exact solution = exp(-t)*(sin(x) + if(x < 1, 0, cos(1)*cos(x - 1))) | "
                "Left = u = 0 | Right = u = exact(u) | Break points = 0, 1, 2 | "
                f"Discretization/Flux = {flux}", "u_node_max", "q_node_max")

    def test_a_contact_on_a_mesh(self):
        self.save(TWO_SQUARES, "two.msh")
        self.assert_answers(  # the resistances 1, 1/10 and 1/2 are in series
            "Dimension = 2 | File = two.msh | Equation = div(material*grad(u)) = 0 | "
            "By id = 1: u = 1; 2: u = 0; 0: u_n = 0 | Quantities = a = at(u, 0.5, 0.5) | "
            "Interfaces = 7: left(u_n) = 2*right(u_n); left(u_n) = 10*jump(u)", 1e-8, 11 / 16)

    def test_point_masses(self):
        self.assert_answers(WALLS + "Equation = -u_xx = delta(x - 1/3) | "
                            "Quantities = a = at(u, 1/2)", 1e-20, Fraction(1, 6))
        self.assert_answers(
            LINE + "Equation = u_t + 0.3*u_x = 5*u_xx | Initial value = 1000*delta(x - 5000) | "
            "Final time = 3600 | Quantities = a = at(u, 6000); mass = integral(u)", 1e-7,
            1000 * exp(-80**2 / 72000) / sqrt(72000 * pi), 1000)

    def test_too_few_conditions(self):
        self.assert_refused(self.typed(WALLS + "Equation = u_t = u_xx | Initial value = 1 | "
                                       "Interfaces = 0.5: jump(u) = 0 | Accuracy = 0.1"), "need 2")


class Ends(ModelTest):
    def test_orders_of_a_front(self):
        self.assert_orders(
            "Scalars = s | Equation = u_t = u_xx; s_t = -at(u_x, s) | Break points = 0, s | "
            "Exact solution = exp(t + 1 - x) - 1; t + 1 | Left = u = exact(u) | Right = u = 0",
            "s_error", "u_node_max")

    def test_two_phases_on_a_half_line(self):
        """Neumann's solution. The first phase is so thin that no scattered sample meets it."""
        a = zero_of(lambda a: exp(-a * a) * (1 / erf(a) - 0.5 / erfc(a)) - a * sqrt(pi), 0.1, 1)
        self.assert_answers(
            "Constants = a = root(w, exp(-w^2)*(1/erf(w) - 0.5/erfc(w)) - w*sqrt(pi), 0.5) | "
            "Scalars = s = a/5 | Equation = u_t = u_xx; s_t = at(jump(u_x), s) | "
            "Initial value = if(x < s, 1 - erf(5*x)/erf(a), (erfc(5*x)/erfc(a) - 1)/2) | "
            "Initial time = 1/100 | Interfaces = s: left(u) = 0; right(u) = 0 | Left = u = 1 | "
            "Right = u = -1/2 | Break points = 0, s, inf | Quantities = front = s", 1e-7, 2 * a)
        self.assertIn("<svg", self.text("path.svg"))

    def test_a_piston_keeps_the_mass(self):
        self.assert_answers(
            "Equation = u_t = u_xx | Initial value = 1 | Left = u_x = 0 | "
            "Right = u_x + u*cos(t)/2 = 0 | Break points = 0, 1 + sin(t)/2 | "
            "Quantities = mass = integral(u)", 1e-9, 1)

    def test_tails(self):
        self.assert_answers(  # u = 1/(1 + x)
            "Equation = u_xx = 2*u^3 | Initial value = exp(-x) | Left = u = 1 | Right = u = 0 | "
            "Break points = 0, inf | Quantities = a = at(u, 1)", 1e-8, Fraction(1, 2))
        self.assert_answers(  # the constant of Blasius's boundary layer, whose u keeps its slope
            "Equation = u_xxx + u*u_xx/2 = 0 | Left = u = 0; u_x = 0 | Right = u_x = 1 | "
            "Initial value = x | Break points = 0, inf | Quantities = a = at(u_xx, 0)", 1e-8,
            0.332057336215196)

    def test_ends_that_meet(self):
        common = "Left = u = 0 | Right = u = 0 | Initial value = sin(pi*x) | Accuracy = 1e-6 | "
        self.assert_refused(self.typed(common + "Equation = u_t = u_xx | "
                                       "Break points = 0, 1 - 2*t"), "have met or crossed")
        result = self.typed(common + "Scalars = s = 1 | Equation = u_t = u_xx; s_t = -2 | "
                            "Break points = 0, s | Quantities = end = s")
        self.assertEqual(result.returncode, 1)
        self.assertIn("meet at about t = 0.5", result.stderr)

    def test_no_limit_at_infinity(self):
        result = self.typed("Equation = u_xx = 0 | Left = u = 1 | Right = u = 0 | Accuracy = 1e-6 |"
                            " Break points = 0, inf | Quantities = a = at(u, 1)")
        self.assert_refused(result, "does not settle at inf")


class Modes(ModelTest):
    def test_an_oscillator_in_many_digits(self):
        self.assert_answers(LINE + "Equation = u_t = u_xx - x^2*u | Steady = true | "
                            "Quantities = a = growth_rate(1); b = growth_rate(3)", 1e-20, -1, -5)
        self.assertIn("<svg", self.text("modes.svg"))

    def test_bound_states_beside_a_continuum(self):
        common = "Steady = true | Quantities = a = growth_rate(1); b = growth_rate(2) | "
        self.assert_answers(common + LINE + "Equation = u_t = u_xx + 6*sech(x)^2*u", 1e-8, 4, 1)
        self.assert_answers(common + "Equation = u_t = u_xx + 2*u/x | Left = u = 0 | "
                            "Right = u = 0 | Break points = 0, inf", 1e-8, 1, 0.25)

    def test_ties_go_by_frequency(self):
        self.assert_answers(WALLS + "Equation = u_tt + u_t = u_xx | Steady = true | Quantities = "
                            "a = growth_rate(2); b = frequency(2)", 1e-8, -0.5,
                            sqrt(4 * pi**2 - 0.25))
        self.assert_answers(
            "Equation = u_tt + u_xxxx = 0 | Steady = true | Left = u = 0; u_x = 0 | "
            "Right = u = 0; u_x = 0 | Break points = 0, 1 | Quantities = a = frequency(1)", 1e-8,
            zero_of(lambda w: cos(w) * cosh(w) - 1, 4, 5)**2)

    def test_a_state_that_is_not_at_rest(self):
        self.assert_answers(  # the Brusselator's matrix has the trace 1/2 and the determinant 1
            "Unknowns = u, v | Steady = true | Initial value = 1.1; 2.4 | Break points = 0, 1 | "
            "Equation = u_t = u_xx + 1 - 3.5*u + u^2*v; v_t = v_xx + 2.5*u - u^2*v | "
            "Left = u_x = 0; v_x = 0 | Right = u_x = 0; v_x = 0 | "
            "Quantities = a = growth_rate(1); b = frequency(1)", 1e-8, 0.25, sqrt(15) / 4)

    def test_a_double_mode_on_a_mesh(self):
        self.assert_answers(
            SQUARE + "Equation = u_t = laplace(u) | Steady = true | By id = 0, 1, 2, 3: u = 0 | "
            "Quantities = a = growth_rate(2); b = growth_rate(3); c = growth_rate(4)", 1e-4,
            -5 * pi**2, -5 * pi**2, -8 * pi**2)

    def test_a_singular_corner(self):
        """The first value is Trefethen and Betcke's, in Computed eigenmodes of planar regions."""
        result = self.call(ROOT / "benchmarks/models/l-shaped-drum.prm")
        for row, truth in zip(self.answer(result), (-9.6397238440219, -2 * pi**2)):
            self.assert_holds(row, Fraction(truth), 1e-6, 1e-14)

    def test_a_continuous_spectrum(self):
        self.assert_refused(self.typed(LINE + "Equation = u_t = u_xx | Steady = true | "
                                       "Quantities = a = growth_rate(1) | Accuracy = 1e-6"),
                            "continuous")


class ComplexValues(ModelTest):
    def test_a_wave_leaves(self):
        common = "Complex = u | Steady = true | "
        self.assert_answers(common + "Equation = u_xx + 25*u = 0 | Left = u = 1 | "
                            "Right = u_x = 5*i*u | Break points = 0, 1 | "
                            "Quantities = a = at(real(u), 1); b = at(imag(u), 1)", 1e-12,
                            cos(5), sin(5))
        self.assert_answers(common + SQUARE + "Equation = laplace(u) + u = 0 | "
                            "By id = 0: u = 1; 1: u_n = i*u; 2, 3: u_n = 0 | "
                            "Quantities = a = at(imag(u), 1, 0.5)", 1e-6, sin(1))

    def test_orders_of_the_modulus(self):
        self.assert_orders("Complex = u | Equation = i*u_t + u_xx + abs(u)^2*u = 0 | "
                           "Exact solution = 2*exp(i*(x + 3*t))", "u_node_max")

    def test_a_quantity_must_be_real(self):
        self.assert_refused(self.typed("Complex = u | Equation = i*u_t + u_xx = 0 | Initial value "
                                       "= exp(i*x) | Quantities = a = at(u, 0) | Accuracy = 0.1"),
                            "must be real")
