"""Problems that grow, have fronts or layers, or come in SI units."""
import cmath
import math

import plain_ldg
from plain_ldg import Wave
from support import ROOT, ProgramTest, read_rows

FROM_L2 = "Discretization/Initial data = l2"


def error_of_growing_reaction():
    """u_t = u_xx + (15 + cos t) u + f, with u = exp(-t) sin 4x."""
    wave = Wave(4, degree=4, n_cells=16)

    def rate(t, u):
        return [a + (15 + math.cos(t)) * b - math.cos(t) * math.exp(-t) * f
                for a, b, f in zip(wave.second(u), u, wave.projection)]
    return wave.l2_error(wave.crank_nicolson(rate, wave.projection, 2, 200), math.exp(-2))


def error_of_turing_system():
    """u_t = u_xx/100 + 10 u - 20 v + f, v_t = v_xx + 10 u - 15 v + g; u = 2 v = exp(-t) cos x."""
    wave = Wave(1, degree=3, n_cells=64)

    def rate(t, both):
        u, v, load = both[:4], both[4:], [math.exp(-t) * c for c in wave.projection]
        return ([d / 100 + 10 * a - 20 * b - 0.99 * f
                 for d, a, b, f in zip(wave.second(u), u, v, load)]
                + [d + 10 * a - 15 * b - 2.5 * f for d, a, b, f in zip(wave.second(v), u, v, load)])
    start = wave.projection + [c / 2 for c in wave.projection]
    return wave.l2_error(wave.crank_nicolson(rate, start, 4, 400)[:4], math.exp(-4))


def error_of_diffusion(nu, decay):
    """u_t = nu(t) u_xx from sin x, until t = 0.7."""
    wave = Wave(1, degree=2, n_cells=16)
    u = wave.crank_nicolson(lambda t, u: [nu(t) * d for d in wave.second(u)], wave.projection,
                            0.7, 1500)
    return wave.l2_error(u, decay)


def error_of_waves(wave, speeds, time):
    """The mean of upwinded waves with these speeds, from the same sine."""
    def end_of(speed):
        upwind = wave.from_left if speed > 0 else wave.from_right
        return wave.crank_nicolson(lambda t, u: [-speed * d for d in upwind(u)], wave.projection,
                                   time, 2000)
    number = 2 * math.pi / wave.length
    return wave.l2_error([sum(c) / len(speeds) for c in zip(*map(end_of, speeds))],
                         sum(cmath.exp(-1j * number * a * time) for a in speeds) / len(speeds))


class HardProblems(ProgramTest):
    def run_file(self, name, settings=""):
        result = self.study(settings, ROOT / "tests/hard" / f"{name}.prm")
        self.screen = " ".join(result.stdout.split())
        return self.rows()

    def assert_true(self, row, column, expected, tolerance=1e-3):
        self.assertNotIn(column, row["round_off"].split() + row["unresolved"].split())
        self.assertAlmostEqual(float(row[column]) / expected, 1, delta=tolerance)

    def mean_of_cell(self, position):
        cells = read_rows(sorted(self.output.glob("coefficients-*.csv"))[-1])
        cell = next(c for c in cells if 0 <= position - float(c["x"]) < float(c["hx"]))
        return float(cell["u_0"])

    def test_growth_of_round_off(self):
        for name, expected in (("fixed-step-growth", error_of_growing_reaction()),
                               ("turing-growth", error_of_turing_system())):
            with self.subTest(name):
                self.assert_true(self.run_file(name, FROM_L2)[0], "u_l2", expected)
                self.assertIn("u_l2", self.run_file(name, "Digits = 15")[0]["round_off"])

    def test_long_steps_do_not_damp_growth(self):
        """The exact solution w is the middle root of u - u^3 = w - w^3, and u_h leaves it for the
        nearer of the others, up to thin layers between them."""
        def distance(x):
            w = abs(math.cos(10) * math.sin(x) / 2)
            return (math.sqrt(4 - 3 * w * w) - 3 * w) / 2
        self.assert_true(self.run_file("damped-instability")[0], "u_l2",
                         plain_ldg.l2_distance([[0]] * 2, distance, 0, 2 * math.pi), 0.02)
        self.run_file("damped-instability", "Time/Method = backward-euler; Time/Step = 1/2")
        self.assertIn("too long for a mode that grows", self.screen)

    def test_explicit_steps_stay_stable(self):
        self.assert_true(self.run_file("default-step-unstable", FROM_L2)[0], "u_l2",
                         error_of_diffusion(lambda t: 1 + 2 * t, math.exp(-0.7 - 0.49)))
        # At t = 0 nothing limits this step.
        late = f"Problem/Diffusion = 2*t; Problem/Exact solution = exp(-t^2)*sin(x); {FROM_L2}"
        self.assert_true(self.run_file("default-step-unstable", late)[0], "u_l2",
                         error_of_diffusion(lambda t: 2 * t, math.exp(-0.49)))
        self.assert_refused(self.call(ROOT / "tests/hard/default-step-unstable.prm", "--set",
                                      "Time/Step = 2e-3"), "has become unstable")

    def test_layer_that_no_reference_sees(self):
        row = self.run_file("unseen-layer")[0]
        self.assertEqual(len(row["unresolved"].split()), 6)
        self.assertIn("has no bound", self.screen)

    def test_thin_wall_inside_a_cell(self):
        """It holds back nearly the whole drop of u, and no polynomial on its cell can jump."""
        row = self.run_file("unseen-layer", "Problem/Convection = 0; Problem/Reaction = 0; "
                            "Problem/Source = 20*sin(9*x); "
                            "Problem/Diffusion = 1 - (1 - 1e-12)*exp(-(1e7*(x - 0.3))^8)")[0]
        self.assertIn("u_l2", row["unresolved"])

    def test_reference_on_the_same_branch(self):
        """Each of the two layers is tanh(5x), and they meet with an error of 1e-4."""
        def layers(x):
            return math.tanh(5 * x) + math.tanh(5 * (2 - x)) - 1
        cells = plain_ldg.steady_between_zeros(0.02, lambda u: u - u ** 3, layers, 2, 1, 8)
        self.assert_true(self.run_file("other-branch")[0], "u_l2",
                         plain_ldg.l2_distance(cells, layers, 0, 2))

    def test_fronts_move(self):
        """Against travelling waves in closed form, from either side."""
        for name, wave in (("frozen-front", "max(0, 1 - exp((x - t)/2))"),
                           ("frozen-wall", "max(0, t - x)")):
            for side in ("left", "right"):
                with self.subTest(name, side=side):
                    rows = self.run_file(name, f"Problem/Exact solution = {wave}; Output/Fields = "
                                         f"none; Mesh/Cells = 10, 20; Discretization/Flux = {side}")
                    self.assertLess(float(rows[1]["u_l2"]), 0.03)
                    self.assertGreater(float(rows[1]["u_l2_order"]), 1)

    def test_fronts_of_typed_equations_move(self):
        """Behind the front, u = t - x. The capacity and the factor differ from 1 by too little to
        change that, but by enough that the entries cannot state them."""
        for equation in ("(1 + u/1e9)*u_t = (u*u_x)_x", "u_t = (1 + x/1e9)*(u*u_x)_x",
                         "u_t = (abs(u)*u_x)_x | Scheme = interior-penalty"):
            for sides in ("Left = u = t | Right = u_x = 0", "Left = u_x = 0 | Right = u = t"):
                with self.subTest(equation=equation, sides=sides):
                    row, = self.typed_rows(
                        f"Equation = {equation} | {sides} | Break points = 0, 1 | Cells = 16 | "
                        "Degrees = 2 | Initial value = 0 | Final time = 1/2 | "
                        "Time/Tolerance = 1e-5 | Quantities = mass = integral(u)")
                    self.assertAlmostEqual(float(row["mass"]), 1 / 8, delta=1e-3)

    def test_front_without_an_exact_solution(self):
        self.run_file("frozen-wall", "Mesh/Cells = 8; Output/Coefficients = true")
        self.assertAlmostEqual(self.mean_of_cell(0.2), 0.5 - 3 / 16, delta=5e-3)
        self.assertNotIn("theory", self.screen)

    def test_undershoot_under_a_root(self):
        """u = (t - x)^2/16 behind the front."""
        self.run_file("frozen-wall", "Problem/Diffusion = 2*sqrt(u); Mesh/Cells = 4; "
                      "Boundary/Left value = t^2/16; Output/Coefficients = true")
        self.assertAlmostEqual(self.mean_of_cell(0.1) / (7 / 768), 1, delta=0.05)

    def test_no_false_orders(self):
        for name in ("order-low-weight", "order-travelling-kink"):
            with self.subTest(name):
                self.run_file(name)
                self.assertNotRegex(self.screen, r"theory +[-\d]")
        self.assertIn("not smooth", self.screen)
        self.run_file("order-travelling-kink", "Boundary/Left value = -sin(t)")
        self.assertRegex(self.screen, r"theory +2")

    def test_start_does_no_harm(self):
        rows = self.run_file("start")
        for chosen, plain in zip(rows[:3], rows[3:]):
            self.assertLess(float(chosen["u_l2"]), 2.5 * float(plain["u_l2"]))

    def test_notes(self):
        self.run_file("tail-note")
        self.assertNotIn("corner", self.screen)
        self.run_file("absorbing-wall")
        self.assertIn("that side absorbs", self.screen)

    def test_ordinary_problems_run(self):
        """The elastic wave is a single one. The sound is two, up to its amplitude of 1/100."""
        self.assert_true(self.run_file("elastic-wave", FROM_L2)[0], "v_l2",
                         error_of_waves(Wave(1, 1, 8), [math.sqrt(2e11 / 7800)], 1e-3))
        self.assert_true(self.run_file("sound-wave", f"Mesh/Cells = 128; {FROM_L2}")[0], "r_l2",
                         error_of_waves(Wave(2 * math.pi, 1, 128, 1), [340, -340], 1e-4) / 100,
                         0.01)
        self.run_file("sound-wave")
        both = self.run_file("steady-units")[0]
        alone = self.run_file("steady-units", "Problem/Unknowns = u; Problem/Diffusion = 1; "
                              "Problem/Exact solution = exp(x)")[0]
        self.assert_true(both, "c_l2", float(alone["u_l2"]))
        self.assert_true(self.run_file("logarithm")[1], "u_l2_order", 3, 0.02)

    def test_radial_core(self):
        """u_h is closer to the Gauss-Radau projection than either is to u."""
        def exact(x):
            return math.exp(-x * x / 4.4) / 1.1
        cells = plain_ldg.gauss_radau(exact, 1e-6, 1, degree=2, n_cells=16, end=0)
        self.assert_true(self.run_file("radial-core")[0], "u_l2",
                         plain_ldg.l2_distance(cells, exact, 1e-6, 1), 0.05)

    def test_unusual_ends_and_coefficients(self):
        """Each has an exact solution, and so the order k+1."""
        for name in ("ends-per-unknown", "robin-per-unknown", "special-function", "wave-pair"):
            with self.subTest(name):
                row = self.run_file(name)[-1]
                order = row.get("u_l2_order") or row["a_l2_order"]
                self.assertGreater(float(order), int(row["degree"]) + 0.7)
        self.assertLess(float(self.run_file("radial-centre")[-1]["u_l2"]), 1e-12)

    def test_radiating_end(self):
        """u is linear, and its end is the root of w^4 + w = 1."""
        row = self.run_file("nonlinear-end", "Output/Quantities = w = at(u, 1)")[0]
        self.assertAlmostEqual(float(row["w"]) ** 4 + float(row["w"]), 1, 6)
