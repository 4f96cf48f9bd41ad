"""Mesh files as Gmsh writes them (see meshes/write), and deal.II's generators."""
import math
import random
import re

from support import ROOT, ProgramTest, read_rows

MESHES = ROOT / "tests/program/meshes"
WALL = ("Equation = div(if(material == 1, 1, 4)*grad(u)) = 0 | Accuracy = 1e-6 | "
        "By id = 1: u = 1; 2: u = 0; 3: u_n = 0 | "
        "Quantities = flux = boundary_integral(u_n, 1); size = integral(material)")
RING = ("Dimension = 2 | Equation = laplace(u) = 0 | By id = inside: u = 1; outside: u = 0 | "
        "Quantities = flux = boundary_integral(u_n, inside); area = integral(1) | Accuracy = 1e-5")
PI = math.pi
# The arguments, and the area or the volume
IN_2D = {"hyper_cube: 0 : pi : false": PI**2, "hyper_L: -1 : 1 : false": 3,
         "hyper_cube_slit: 0 : 1 : false": 1, "subdivided_hyper_cube: 2 : 0 : 1/3 : false": 1 / 9,
         "enclosed_hyper_cube: 0 : 1 : 1 : false": 9, "hyper_rectangle: 0, 0 : 1, 2 : false": 2,
         "subdivided_hyper_rectangle: 1, 2 : 0, 0 : 1, 2 : false": 2,
         "subdivided_hyper_rectangle: 1/4, 3/4; 2 : 0, 0 : 1, 2 : false": 2, "cheese: 1, 1": 8,
         "hyper_cross: 1, 1, 1, 0 : false": 4, "general_cell: 0, 0; 2, 0; 0, 1; 1, 1 : false": 1.5,
         "simplex: 0, 0; 1, 0; 0, 1": 0.5, "hyper_ball: 1, 0 : 2 : true": 4 * PI,
         "hyper_ball_balanced: 0, 0 : 1": PI, "half_hyper_ball: 0, 0 : 1": PI / 2,
         "quarter_hyper_ball: 0, 0 : 1": PI / 4, "cylinder: 1 : 2": 8,
         "truncated_cone: 1 : 2 : 1": 6, "hyper_shell: 0, 0 : 1 : 2 : 0 : false": 3 * PI,
         "half_hyper_shell: 0, 0 : 1 : 2 : 0 : false": 1.5 * PI,
         "quarter_hyper_shell: 0, 0 : 1 : 2 : 0 : false": 0.75 * PI,
         "eccentric_hyper_shell: 1/4, 0 : 0, 0 : 1 : 2 : 8": 3 * PI,
         "concentric_hyper_shells: 0, 0 : 1 : 2 : 2 : 1 : 0 : false": 3 * PI,
         "hyper_cube_with_cylindrical_hole: 1/2 : 1 : 1 : 1 : false": 4 - PI / 4,
         "plate_with_a_hole: 1/2 : 1 : 0 : 1 : 0 : 0 : 0, 0 : 0 : 1 : 1 : 2 : false": 6 - PI / 4,
         "channel_with_cylinder: 0.03 : 2 : 2 : false": 2.2 * 0.41 - PI / 400}
IN_3D = {"cylinder: 1 : 1": 2 * PI, "subdivided_cylinder: 1 : 1 : 1": 2 * PI,
         "truncated_cone: 1 : 2 : 1": 14 * PI / 3, "quarter_hyper_ball: 0, 0, 0 : 1": PI / 6,
         "half_hyper_ball: 0, 0, 0 : 1": 2 * PI / 3, "cylinder_shell: 1 : 1 : 2 : 6 : 1": 3 * PI,
         "hyper_shell: 0, 0, 0 : 1 : 2 : 6 : false": 28 * PI / 3,
         "torus: 2 : 1/2 : 6 : 2*pi": PI**2}


class MeshFiles(ProgramTest):
    def values(self, settings):
        self.result = self.typed(settings)
        self.assertEqual(self.result.returncode, 0, self.result.stderr)
        return [float(row["value"]) for row in read_rows(self.output / "quantities.csv")]

    def assert_values(self, settings, truths, share=2e-6):
        for value, truth in zip(self.values(settings), truths, strict=True):
            self.assertAlmostEqual(value, truth, delta=share * abs(truth))

    def sizes(self, dimension, mesh, refinements):
        """Boundary values 1 give u = 1."""
        study = (f"Dimension = {dimension} | {mesh} | Refinements = {refinements} | Degrees = 2 | "
                 "Equation = laplace(u) = 0 | Quantities = size = integral(u)")
        known = re.search(r"It has (.*)\.", self.typed(f"{study} | By id = 99: u = 0").stderr)[1]
        rows = self.typed_rows(f"{study} | By id = {re.sub(r' [(].*?[)]', '', known)}: u = 1 | "
                               "Measures = l2 | Exact solution = 1")
        return [float(row["size"]) for row in rows]

    def test_every_form_of_a_wall_gives_its_flux(self):
        files = [*MESHES.glob("wall*.msh"), *MESHES.glob("block*.msh"), MESHES / "block.vtk"]
        self.assertEqual(len(files), 9)
        for file in files:
            with self.subTest(file.name):
                dimension = 3 if "block" in file.name else 2
                self.assert_values(f"Dimension = {dimension} | File = {file} | {WALL}", [0.8, 3])

    def test_names_and_extremes_on_a_boundary(self):
        self.assert_values(
            f"Dimension = 2 | File = {MESHES}/wall-41.msh | Accuracy = 1e-6 | "
            "Equation = div(if(material == wood, 1, 4)*grad(u)) = 0 | "
            "By id = inside: u = 3; outside: u = 2; edges: u_n = 0 | "
            "Quantities = a = maximum(u + y*(1 - y), outside); b = minimum(u, inside)", [2.25, 3])

    def test_second_order_elements_are_curved(self):
        truths = [2 * PI / math.log(2), 3 * PI]
        for name in ("triangles", "quadrilaterals"):
            with self.subTest(name):
                # A parabola misses a sixteenth of a circle by 5e-5 of its radius.
                self.assert_values(f"File = {MESHES}/ring-{name}.msh | {RING}", truths, 1e-4)
                self.assertNotIn("polygon", self.result.stdout)
        _, area = self.values(f"File = {MESHES}/ring-straight.msh | {RING} | Accuracy = 1e-2")
        self.assertAlmostEqual(area, 3 * 8 * math.sin(PI / 8))
        self.assertIn("polygon", self.result.stdout)

    def test_curved_cells_keep_their_shape_under_refinement(self):
        for dimension, name, size in ((2, "ring-triangles", 3 * PI), (3, "ball", PI / 6)):
            with self.subTest(name):
                coarse, fine = self.sizes(dimension, f"File = {MESHES}/{name}.msh", "0, 1")
                self.assertAlmostEqual(coarse, size, delta=2e-3 * size)
                self.assertAlmostEqual(fine, coarse, delta=1e-5 * size)

    def test_periodic_boundaries(self):
        problem = ("Dimension = 2 | Equation = u_t + u_x = laplace(u)/pi^2 | Accuracy = 1e-4 | "
                   "Initial value = sin(pi*x) | Quantities = v = at(u, 0.3, 0.4)")
        for mesh in (f"File = {MESHES}/wall-41.msh | By id = 1, 2: periodic; 3: u_n = 0",
                     "Generator = hyper_rectangle: 0, 0 : 2, 1 : true | By id = 0, 1: periodic; "
                     "2, 3: u_n = 0"):
            with self.subTest(mesh):
                self.assert_values(f"{mesh} | {problem}", [math.sin(-0.7 * PI) / math.e], 1e-4)
        self.assert_refused(self.typed(f"File = {MESHES}/wall-41.msh | {problem} | "
                                       "By id = 1, 3: periodic; 2: u = 0"), "periodic")

    def test_damaged_files_are_refused(self):
        draw = random.Random(1)
        for name in ("wall-41.msh", "wall-22-binary.msh", "wall-parts-binary.msh"):
            whole = (MESHES / name).read_bytes()
            for length in draw.sample(range(whole.index(b"$EndElements")), 4):
                with self.subTest(name, length=length):
                    file = self.save(whole[:length], "short.msh")
                    result = self.typed(f"Dimension = 2 | File = {file} | {WALL}")
                    self.assert_refused(result, "Mesh/File")
        tilted = (MESHES / "wall-22.msh").read_text().replace("\n3 2 0 0\n", "\n3 2 0 1\n")
        for name, text, word in (("a.msh", tilted, "plane"), ("a.unv", "-1", "'.unv'"),
                                 ("a.inp", "*Heading", "Abaqus"),
                                 ("a.vtk", (MESHES / "wall.vtk").read_text(), "reversed")):
            file = self.save(text, name)
            self.assert_refused(self.typed(f"Dimension = 2 | File = {file} | {WALL}"), word)

    def test_generators_fill_their_domains(self):
        for dimension, generators in ((2, IN_2D), (3, IN_3D)):
            for generator, size in generators.items():
                with self.subTest(generator, dimension=dimension):
                    found, = self.sizes(dimension, f"Generator = {generator}", 3 - dimension)
                    self.assertAlmostEqual(found, size, delta=3e-3 * size)

    def test_arguments_of_generators_are_checked(self):
        for generator, words in {"hyper_cube: 1 : 0 : false": "less than",
                                 "hyper_ball: 0 : 1 : false": "2 number",
                                 "hyper_shell: 0, 0 : 1 : 2 : 2 : false": "at least 3",
                                 "subdivided_hyper_cube: 0 : 0 : 1 : false": "positive",
                                 "torus: 2 : 1 : 6 : pi": "Dimension = 3"}.items():
            result = self.typed(f"Dimension = 2 | Generator = {generator} | {WALL}")
            self.assert_refused(result, words)

    def test_advice_for_a_power_works(self):
        """Half of the heat leaves by each side: 500 = 3 (u - 300)^1.25."""
        study = ("Dimension = 2 | Generator = hyper_cube: 0 : 1 : true | Accuracy = 1e-6 | "
                 "Equation = laplace(u) = -1000 | Quantities = v = minimum(u, 0) | "
                 "By id = 2, 3: u_n = 0; 0, 1: -u_n = ")
        self.assert_refused(self.typed(f"{study} 3*(u - 300)^1.25"), "v*abs(v)^0.25")
        self.assert_values(f"{study} 3*(u - 300)*abs(u - 300)^0.25", [300 + (500 / 3)**0.8])
