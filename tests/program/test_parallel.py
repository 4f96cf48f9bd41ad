"""Files and failures under mpirun."""
import shutil
from xml.etree import ElementTree

from support import ROOT, SMALL, ProgramTest, options, read_rows, typed_options

THREE_RANKS = (ROOT / "scripts/mpirun", "-n", "3")


class Parallel(ProgramTest):
    def test_each_rank_writes_its_part(self):
        result = self.study("Mesh/Cells = 8; Output/Measures = l2; Time/Tolerance = 1e-8",
                            ROOT / "prm/box-2d.prm", launcher=THREE_RANKS)
        self.assertEqual(result.stdout.count("errors and observed orders"), 1)
        record = ElementTree.fromstring(self.text("solution-corrected-k2-N8-0000.pvtu"))
        parts = [ElementTree.fromstring(self.text(piece.get("Source"))).find(".//Piece")
                 for piece in record.iter("Piece")]
        cells = [int(part.get("NumberOfCells")) // 9 for part in parts]
        self.assertEqual((len(cells), sum(cells)), (3, 64))
        self.assertLess(max(cells), 32)

    def test_ranks_share_a_sweep(self):
        sweep = ("Equation = u_t = nu*u_xx | Initial value = sin(x) | Sweep = nu = 1, 2, 3, 4 | "
                 "Quantities = m = at(u, 1) | ")
        for kind, file in (("Cells = 4, 8 | Degrees = 1", "errors.csv"),
                           ("Accuracy = 1e-8", "quantities.csv")):
            self.assertEqual(self.typed(sweep + kind).returncode, 0)
            alone = self.text(file)
            result = self.call(self.save("set Threads = auto\n"), *typed_options(sweep + kind),
                               launcher=THREE_RANKS)
            self.assertEqual(result.returncode, 0, result.stderr)
            self.assertEqual(self.text(file), alone)

    def test_ranks_share_scalars_and_modes(self):
        square = ("Dimension = 2 | Generator = hyper_cube: 0 : 1 : true | Refinements = 1 | "
                  "Degrees = 3 | By id = 0, 1, 2, 3: u_n = 0 | ")
        for settings, truth in (("Scalars = c = 1 | Initial value = x | Quantities = a = c | "
                                 "Equation = u_t = laplace(u); c_t = integral(u)", 1.5),
                                ("Equation = u_t = laplace(u) | Steady = true | "
                                 "Quantities = a = growth_rate(3)/pi^2", -1)):
            result = self.call(self.save("set Threads = auto\n"), *typed_options(square + settings),
                               launcher=(ROOT / "scripts/mpirun", "-n", "2"))
            self.assertEqual(result.returncode, 0, result.stderr)
            self.assertAlmostEqual(float(self.rows()[0]["a"]), truth, delta=1e-4)

    def test_bad_input_gives_one_message(self):
        on_one_rank = ("Dimension = 2; Mesh/Cells = 8; Problem/Exact solution = none;"
                       "Problem/Initial value = if(x < 0.1 && y < 0.1 && x*y > 1e-5, log(-1), 0)")
        for settings in ("Mesh/Cels = 8", "Output/Directory = /dev/null/x", on_one_rank):
            with self.subTest(settings):
                result = self.call(self.save(SMALL), *options(settings), launcher=THREE_RANKS)
                self.assert_refused(result)
                self.assertEqual(result.stderr.count("Error:"), 1)

    def test_all_ranks_stop_at_a_shock(self):
        """With `material` it is not foreseen, so the ranks must find it in their jumps."""
        settings = typed_options(
            "Dimension = 2 | Generator = subdivided_hyper_rectangle: 64, 1 : 0, 0 : 4, 1 : false | "
            "Equation = u_t + (u^2/2)_x = material | By id = 0: u = 3 - 2*(x > 2) | "
            "Initial value = 2 + cos(pi*min(max(x - 1/2, 0), 1)) | Times = 1/5, 1/2 | "
            "Final time = 1/2 | Degrees = 1 | Time/Tolerance = 1e-3 | Quantities = m = integral(u)")
        result = self.call(self.save("set Threads = auto\n"), *settings, launcher=THREE_RANKS)
        self.assertEqual(result.stderr.count("A shock forms"), 1)
        self.assertIn("does not resolve", result.stderr)
        self.assertEqual([float(row["time"]) for row in self.rows()], [0.2])

    def test_general_meshes_agree(self):
        nonlinear = ("Problem/Equation = u_t + (u^2/2)_x = laplace(u); Problem/Final time = 1/4;"
                     "Problem/Exact solution = cos(pi*y)*sin(x - t); Mesh/Refinements = 1")
        triangles = ROOT / "prm/two-materials.prm"
        shutil.copytree(ROOT / "prm/meshes", self.folder / "meshes")
        quadrilaterals = self.save(triangles.read_text().replace("triangles", "quadrilaterals"))
        for file, settings, table, column in (
                (triangles, "Mesh/Refinements = 1", "errors.csv", "u_l2"),
                (quadrilaterals, nonlinear, "errors.csv", "u_l2"),
                (ROOT / "prm/l-shape.prm", "Output/Accuracy = 1e-3", "quantities.csv", "value")):
            values = []
            for ranks in (1, 2, 3):
                self.study(settings, file, launcher=(ROOT / "scripts/mpirun", "-n", str(ranks)))
                values.append(float(read_rows(self.output / table)[0][column]))
            self.assertAlmostEqual(max(values) / min(values), 1, delta=1e-4, msg=settings)
