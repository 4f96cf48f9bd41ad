"""The program on general meshes. Expected values are closed forms."""
import math
import re
from xml.etree import ElementTree

from support import ROOT, ProgramTest, read_rows

MESHES = ROOT / "prm/meshes"
TRIANGLES = f"Dimension = 2 | File = {MESHES}/two-materials-triangles.msh"
QUADRILATERALS = f"Dimension = 2 | File = {MESHES}/two-materials-quadrilaterals.msh"
DISK = "Dimension = 2 | Generator = hyper_ball: 0, 0 : 1 : false"
SQUARE = "Dimension = 2 | Generator = hyper_cube: 0 : 1 : false"
FIXED = "By id = 1, 2, 3: u = exact(u)"
WAVE = "Exact solution = 2 + sin(x - t)*cos(y)"
STEADY = "Exact solution = 2 + sin(x)*cos(y)"
# Six tetrahedra around the diagonal of a cube
CUBE = ("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n8\n"
        + "".join(f"{i + 1} {i % 2} {i // 2 % 2} {i // 4}\n" for i in range(8))
        + "$EndNodes\n$Elements\n6\n"
        + "".join(f"{i + 1} 4 2 1 1 1 {a} {b} 8\n" for i, (a, b) in enumerate(
            [(2, 4), (4, 3), (3, 7), (7, 5), (5, 6), (6, 2)])) + "$EndElements\n")

PROBLEMS = {
    "nonlinear": f"Equation = (1 + u^2)*u_t + (u^2/2)_x = div((1 + u)*grad(u)) | {WAVE} | "
                 "By id = 1, 3: u = exact(u); 2: u_n + u^4 = exact(u_n + u^4)",
    "anisotropic": f"Equation = u_xx + u_xy + 2*u_yy - y*u_x = 0 | {STEADY} | "
                   "By id = 1: dirichlet; 2: neumann; 3: robin(exact, 2)",
    "entries": f"Diffusion = 1 + x*t | Convection = 1, x | {WAVE} | {FIXED}",
    "advection": f"Equation = u_t + u_x + u_y/2 = 0 | {WAVE} | "
                 "By id = 1, 3: u = exact(u); 2: outflow",
    "membrane": f"Equation = u_tt = laplace(u) | {WAVE} | {FIXED}",
    "mixed rate": f"Equation = u_t - laplace(u_t) = laplace(u) | {WAVE} | {FIXED}",
    "plate": f"Equation = u_t = -laplace(w); w = laplace(u) | {WAVE} | "
             "By id = 1, 2, 3: u = exact(u); w = exact(w)",
    "system": "Unknowns = u, v | Equation = u_t = laplace(u) + u*v; v_t = laplace(v + u/2) | "
              "Exact solution = sin(x - t); cos(y + t) | "
              "By id = 1, 2, 3: u = exact(u); v_n = exact(v_n)",
    "fixed steps": f"Equation = u_t = laplace(u) | {WAVE} | {FIXED} | Method = sdirk4 | "
                   "Step = 1/50"}


class Meshes(ProgramTest):
    def order(self, settings, refinements="1, 2"):
        rows = self.typed_rows(f"{settings} | Source = manufactured | Degrees = 2 | "
                               f"Refinements = {refinements}")
        return float(rows[-1]["u_l2_order"])

    def assert_answers(self, settings, **truths):
        result = self.typed(settings)
        self.assertEqual(result.returncode, 0, result.stderr)
        rows = read_rows(self.output / "quantities.csv")
        self.assertEqual([row["name"] for row in rows], list(truths))
        for row in rows:
            self.assertAlmostEqual(float(row["value"]), truths[row["name"]],
                                   delta=float(row["uncertainty"]), msg=row)

    def test_order_k_plus_1(self):
        for i, (name, problem) in enumerate(PROBLEMS.items()):
            with self.subTest(name):
                mesh = (TRIANGLES, QUADRILATERALS)[i % 2]
                self.assertGreater(self.order(f"{mesh} | {problem} | Final time = 1/4"), 2.6)

    def test_curved_cells_and_tetrahedra(self):
        poisson = "Equation = laplace(u) = 0 | By id = 0: dirichlet | Exact solution = exp(x)*y"
        ball = "Dimension = 3 | Generator = hyper_ball: 0, 0, 0 : 1 : false"
        tetrahedra = f"Dimension = 3 | File = {self.save(CUBE, 'cube.msh')}"
        for mesh in (DISK, ball, tetrahedra):
            with self.subTest(mesh):
                self.assertGreater(self.order(f"{mesh} | {poisson}"), 2.6)

    def test_both_solvers_agree(self):
        values = []
        for solver in ("direct", "amg"):
            self.study(f"Time/Solver = {solver}; Mesh/Refinements = 2",
                       ROOT / "prm/two-materials.prm")
            values.append(float(self.rows()[0]["u_l2"]))
        self.assertAlmostEqual(values[0] / values[1], 1, delta=1e-4)
        self.assertLess(float(self.rows()[0]["krylov_iterations"]), 40)

    def test_errors_without_an_exact_solution(self):
        problem = (f"{SQUARE} | Equation = laplace(u) = 0 | Refinements = 2 | Degrees = 2 | "
                   "By id = 0: u = exp(x)*sin(y)")
        known, = self.typed_rows(f"{problem} | Exact solution = exp(x)*sin(y)")
        unknown, = self.typed_rows(problem)
        self.assertAlmostEqual(float(unknown["u_l2"]) / float(known["u_l2"]), 1, delta=1e-3)

    def test_answers(self):
        self.assert_answers(
            f"{SQUARE} | Equation = u_t = laplace(u) | By id = 0: u = 0 | Final time = 1/5 | "
            "Initial value = sin(pi*x)*sin(pi*y) | Accuracy = 1e-5 | "
            "Quantities = top = maximum(u); half = when(at(u, 1/2, 1/2) - 1/2)",
            top=math.exp(-2 * math.pi**2 / 5), half=math.log(2) / (2 * math.pi**2))
        # Two materials in series carry the flux 1 / (1/1 + 1/10).
        self.assert_answers(
            f"{TRIANGLES} | Equation = div(if(material == 1, 1, 10)*grad(u)) = 0 | "
            "By id = 1: u = 0; 2: u = 1; 3: u_n = 0 | Accuracy = 1e-8 | "
            "Quantities = flux = boundary_integral(10*u_n, 2); joint = at(u, 1, 1/3)",
            flux=10 / 11, joint=10 / 11)

    def test_event_of_a_membrane(self):
        row, = self.typed_rows(
            f"{SQUARE} | Equation = u_tt = laplace(u)/2 | By id = 0: u = 0 | Final time = 64 | "
            "Times = 1/10 | Initial value = sin(pi*x)*sin(pi*y) | Initial rate = 0 | "
            "Refinements = 1 | Degrees = 4 | Quantities = first = when(at(u, 1/2, 1/2) - 1/2)")
        self.assertAlmostEqual(float(row["first"]), 1 / 3, delta=1e-3)

    def test_narrow_source_is_found(self):
        # All that a source of unit strength gives must leave through the boundary.
        self.assert_answers(
            f"{SQUARE} | Equation = laplace(u) = 0 | By id = 0: u = 0 | Accuracy = 1e-4 | "
            "Source = -1e5/pi*exp(-1e5*((x - 0.37)^2 + (y - 0.41)^2)) | "
            "Quantities = loss = -boundary_integral(u_n)", loss=1)

    def test_shock_ends_a_run(self):
        """Burgers's equation breaks at t = 1 / (steepest fall of u) = 1/pi, at x = 1 + 2/pi."""
        strip = ("Dimension = 2 | Generator = subdivided_hyper_rectangle: 64, 1 : 0, 0 : 4, 1 : "
                 "false | By id = 0: u = 3 - 2*(x > 2) | Degrees = 2 | Times = 1/5, 1/2 | "
                 "Initial value = 2 + cos(pi*min(max(x - 1/2, 0), 1)) | Final time = 1/2 | "
                 "Quantities = mass = integral(u)")
        result = self.typed(f"{strip} | Equation = u_t + (u^2/2)_x = 0")
        place, time = map(float, re.search(r"shock forms near x = (\S+), .* t = (\S+),",
                                           result.stderr).groups())
        self.assertAlmostEqual(time, 1 / math.pi, delta=0.05)
        self.assertAlmostEqual(place, 1 + 2 * time, delta=0.1)
        row, = self.rows()
        self.assertAlmostEqual(float(row["mass"]), 6 + (9 - 1) / 2 / 5, delta=1e-4)
        # Linear speeds make no shock, however steep the data become.
        self.typed_rows(f"{strip} | Equation = u_t + (material + (3 - x)^2)*u_x = 0")

    def test_shock_from_an_inflow(self):
        """No characteristic of the initial value meets another, so only the jumps show it. Those
        that enter at the times s have x = (1 + s)(t - s), and first cross at t = 1, x = 1."""
        result = self.typed(
            "Dimension = 2 | Generator = subdivided_hyper_rectangle: 64, 1 : 0, 0 : 4, 1 : true | "
            "Equation = u_t + (u^2/2)_x = 0 | Initial value = 1 | Degrees = 2 | Final time = 2 | "
            "By id = 0: u = 1 + t; 1, 2, 3: outflow | Quantities = mass = integral(u)")
        self.assertIn("or a front that the mesh does not resolve", result.stderr)

    def test_shock_is_foreseen_on_coarse_cells(self):
        """exp(-r^2) falls by sqrt(2/e) at most. With the loss u/4, the slope's time runs as
        4 (1 - exp(-t/4))."""
        plain = math.sqrt(math.e / 2)
        disk = ("Dimension = 2 | Generator = hyper_ball: 0, 0 : 3 : false | By id = 0: u = 0 | "
                "Initial value = exp(-x^2 - y^2) | Degrees = 1 | Quantities = mass = integral(u)")
        for loss, expected in (("0", plain), ("-u/4", -4 * math.log(1 - plain / 4))):
            with self.subTest(loss):
                end = expected + 0.01
                result = self.typed(f"{disk} | Equation = u_t + (u^2/2)_y = {loss} | "
                                    f"Final time = {end} | Times = 1, {end}")
                time = re.search(r"t = (\S+), where characteristics cross", result.stderr).group(1)
                self.assertAlmostEqual(float(time), expected, delta=2e-3)
                self.assertEqual([float(row["time"]) for row in self.rows()], [1])

    def test_shock_outside_the_domain(self):
        """The waves break at (1/2, 1/2) when t = 1/2, which is in the square but not in the L."""
        problem = ("Dimension = 2 | Equation = u_t + (u^2/2)_x = 0 | Degrees = 1 | "
                   "Initial value = 2 - tanh(2*x + 1)*exp(-(16*y - 8)^2) | Refinements = 1 | "
                   "Final time = 0.6 | By id = 0: u = 2 | Quantities = mass = integral(u)")
        self.typed_rows(f"{problem} | Generator = hyper_L: -1 : 1 : false")
        self.assertIn("characteristics cross",
                      self.typed(f"{problem} | Generator = hyper_cube: -1 : 1 : false").stderr)

    def test_fronts_leave_a_dry_wall(self):
        """Behind the front, u = t - x for nu = u, and u = (t - x)^2/16 for nu = 2 sqrt(u)."""
        strip = ("Generator = subdivided_hyper_rectangle: 12, 1 : 0, 0 : 1, 1 : true | "
                 "Initial value = 0 | Final time = 1/2 | Degrees = 1 | Time/Tolerance = 1e-4 | "
                 "Dimension = 2 | Quantities = mass = integral(u)")
        for nu, wall, mass in (("u", "dirichlet(t)", 1 / 8), ("u", "u = t", 1 / 8),
                               ("u", "2*u*u_n = 2*t", 1 / 8), ("2*sqrt(u)", "u = t^2/16", 1 / 384)):
            with self.subTest(nu=nu, wall=wall):
                row, = self.typed_rows(f"{strip} | Equation = u_t = div({nu}*grad(u)) | "
                                       f"By id = 0: {wall}; 1, 2, 3: u_n = 0")
                self.assertAlmostEqual(float(row["mass"]) / mass, 1, delta=0.03)

    def test_front_on_a_disk(self):
        """Barenblatt's solution of u_t = div(2 u grad u) has the height 1 / sqrt(1 + 4 t)."""
        row, = self.typed_rows(
            "Dimension = 2 | Generator = hyper_ball: 0, 0 : 3 : false | By id = 0: u = 0 | "
            "Equation = u_t = div(2*u*grad(u)) | Initial value = max(0, 1 - (x^2 + y^2)/4) | "
            "Final time = 1/4 | Refinements = 2 | Degrees = 2 | Time/Tolerance = 1e-4 | "
            "Quantities = height = at(u, 0, 0)")
        self.assertAlmostEqual(float(row["height"]), 1 / math.sqrt(2), delta=5e-3)

    def test_fronts_leave_other_equations_alone(self):
        """These may be negative: an entry of a parabolic matrix, the base of a whole power, and one
        part of a diffusion."""
        system = ("Unknowns = u, v | Source = manufactured | Degrees = 2 | Measures = l2 | "
                  "Equation = u_t = div((-1 - u^2/100)*grad(u)) + 3*laplace(v); "
                  "v_t = -3*laplace(u) + 4*laplace(v) | Final time = 1/4 | "
                  "Exact solution = exp(-t)*sin(x); exp(-t)*cos(x)")
        power = ("Equation = u_t = div((2 + u^(1.5*2))*grad(u)) | Source = manufactured | "
                 "Exact solution = exp(-t)*sin(x - 2) | Degrees = 2 | Measures = l2")
        parts = ("Equation = (1 + u^2/9)*u_t = div((-1 - u^2/9)*grad(u)) + 3*laplace(u) | "
                 "Source = manufactured | Exact solution = exp(-t)*sin(x) | Degrees = 2 | "
                 "Measures = l2")
        for problem, sides in ((system, "u = exact(u); v = exact(v)"), (power, "u = exact(u)"),
                               (parts, "u = exact(u)")):
            for mesh in ("Cells = 8, 16",
                         f"{SQUARE} | Refinements = 1, 2 | By id = 0: {sides}"):
                with self.subTest(problem=problem, mesh=mesh):
                    rows = self.typed_rows(f"{problem} | {mesh}")
                    self.assertLess(float(rows[1]["u_l2"]), 1e-3)

    def test_coarse_cells_make_no_shock(self):
        """The speeds differ by less than 1/10, so no wave can catch up with another."""
        problem = ("Dimension = 2 | Equation = u_t + (u^2/2)_x = sin(6*x)*y/5 | Degrees = 2 | "
                   "Initial value = 1 | Final time = 1/2 | Quantities = mass = integral(u)")
        self.typed_rows(f"{problem} | {SQUARE} | Refinements = 1 | By id = 0: u = 1")
        self.typed_rows(f"{problem} | Break points = 0, 1 | Cells = 2 | Left = u = 1 | "
                        "Right = outflow")

    def test_diffusion_that_turns_negative(self):
        """The solution is constant in space, and passes 1 + material = 2 at t = 1."""
        result = self.typed(f"{TRIANGLES} | Equation = u_t = div((1 + material - u)*grad(u)) + 1 | "
                            "By id = 1, 2, 3: u_n = 0 | Initial value = 1 | Final time = 1.2 | "
                            "Degrees = 1 | Quantities = mass = integral(u)")
        self.assert_refused(result, "turns negative")
        self.assertRegex(result.stderr, r"near x = 0\.\d+, y = \S+ t = 1\.")

    def test_ill_posed_equations(self):
        """In each, a wave of number w grows like exp(c w^p t), at least in material 2."""
        for equation, conditions in (
                ("u_tt = (3 - 2*material)*laplace(u) | Initial rate = 0", "u = 0"),
                ("u_t = laplace(w); w = laplace(u)", "u = 0; w = 0"),
                ("u_t = laplace(u + 3*v); v_t = laplace(3*u + v) | Unknowns = u, v | "
                 "Initial value = x; y", "u = 0; v = 0")):
            with self.subTest(equation):
                result = self.typed(f"{TRIANGLES} | Initial value = x | Degrees = 1 | "
                                    f"Equation = {equation} | By id = 1, 2, 3: {conditions}")
                self.assert_refused(result, "ill-posed: a wave")

    def test_coefficients_count_only_on_the_mesh(self):
        """The diffusion is negative in the hole, or in another material. The solution is u = t."""
        for diffusion in ("x^2 + y^2 - 0.7", "1 - 2*material"):
            row, = self.typed_rows(
                "Dimension = 2 | Generator = hyper_shell: 0, 0 : 0.9 : 1 : 16 : false | "
                f"Equation = u_t = div(({diffusion})*grad(u)) + 1 | By id = 0: u_n = 0 | "
                "Initial value = 0 | Degrees = 1 | Quantities = top = maximum(u)")
            self.assertAlmostEqual(float(row["top"]), 1, delta=1e-6)

    def test_fields_and_pictures(self):
        self.study("Mesh/Refinements = 1; Output/Fields = vtu", ROOT / "prm/two-materials.prm")
        piece = ElementTree.fromstring(self.text("solution-l2-k2-N64-0000.vtu")).find(".//Piece")
        self.assertEqual(piece.get("NumberOfCells"), "64")
        self.assertIn("<svg", self.text("report.html"))
        for row in read_rows(self.output / "solution.csv"):
            x, y = float(row["x"]), float(row["y"])
            exact = math.cos(math.pi * y) * (1 + (10 if x < 1 else 1) * math.sin(x - 1)) / math.e
            self.assertAlmostEqual(float(row["u"]), exact, delta=float(row["u_uncertainty"]))
        first = self.text()
        self.study(file=self.save(self.text("effective.prm"), "again.prm"))
        self.assertEqual(self.text(), first)

    def test_bad_input(self):
        good = (MESHES / "two-materials-quadrilaterals.msh").read_text()
        folded = self.save(good.replace("\n7 0.6 0.57 0", "\n7 1.6 0.9 0"), "folded.msh")
        heat = "Equation = u_t = laplace(u) | Initial value = x | Degrees = 1"
        walls, insulated = "By id = 1, 2, 3: u = 0", "By id = 1, 2, 3: u_n = 0"
        for settings, words in {
                f"Dimension = 2 | File = none.msh | {walls}": "cannot be read",
                f"Dimension = 2 | File = {self.save(good[:200], 'cut.msh')} | {walls}": "no mesh",
                f"Dimension = 2 | File = {folded} | {walls}": "Mesh/File",
                f"Dimension = 2 | Generator = hyper_egg: 1 | {walls}": "hyper_egg",
                f"{TRIANGLES} | By id = 1, 2: u = 0": "boundary id 3, which has no condition",
                f"{TRIANGLES} | {walls}; 7: u = 1": "no boundary id 7",
                f"{TRIANGLES} | {walls}; u_n = 0": "needs 1",
                f"{TRIANGLES} | By id = 1, 2: u = 0; 3: outflow": "there is diffusion",
                f"{TRIANGLES} | {walls} | Quantities = a = at(u, 3, 0)": "outside the mesh",
                f"{TRIANGLES} | {walls} | Cells = 4": "Use Mesh/Refinements",
                f"{TRIANGLES} | {walls} | Digits = 30": "has 15 digits",
                f"{TRIANGLES} | {walls} | Equation = u_t = -laplace(u)": "ill-posed",
                f"{TRIANGLES} | {walls} | Equation = u_t = u_xxx": "more than two derivatives",
                f"{TRIANGLES} | {walls} | Exact solution = x*t": "does not meet the equation",
                f"{TRIANGLES} | {insulated} | Equation = laplace(u) = 0": "no unique solution",
        }.items():
            with self.subTest(settings):
                self.assert_refused(self.typed(f"{heat} | {settings}"), words)
