"""What an answer keeps and says if it fails, and what its folder then holds."""
import subprocess
from fractions import Fraction

from drawn_problems import INSULATED
from support import PROGRAM, ProgramTest, typed_options

BLOW_UP = f"Equation = u_t = u_xx + u^2 | Initial value = 1 | {INSULATED} | Final time = 2 | "
GOOD = "Initial value = sin(x) | Accuracy = 1e-6 | Quantities = a = at(u, 1)"


class Stopping(ProgramTest):
    def files(self):
        return {path.name: path.read_bytes() for path in self.output.iterdir()}

    def test_values_and_events_before_a_blow_up(self):
        rows = self.answer(self.typed(BLOW_UP + "Times = 1/2, 2 | Accuracy = 1e-6 | "
                                      "Quantities = a = at(u, 0); w = when(at(u, 0) - 100)"), 1)
        self.assertEqual([(row["time"], row["name"]) for row in rows],
                         [("0.5", "a"), ("0.5", "w"), ("2", "w")])
        self.assert_holds(rows[0], 2, 1e-6, 0)
        self.assert_holds(rows[2], Fraction("0.99"), 1e-6, 0)

    def test_switch_is_named(self):
        result = self.typed("Equation = u_t = u_xx | Initial value = 0 | Left = u_x = 0 | "
                            "Right = u_x = if(u < 1, 1, -u/2) | Break points = 0, 1 | "
                            "Times = 1/2, 1 | Accuracy = 1e-5 | Quantities = heat = integral(u)")
        row, = self.answer(result, 1)
        self.assert_holds(row, Fraction(1, 2), 1e-5, 0)
        self.assertIn("the switch u < 1", result.stderr)

    def test_limit_ends_a_steady_trial(self):
        """The first trial alone would take minutes."""
        result = self.typed("Equation = div((1 + u^2)*grad(u)) - u + sin(x + y + z) = 0 | "
                            "Dimension = 3 | Cells = 8 | Degrees = 5 | "
                            "Accuracy = 1e-6 | Time limit = 1")
        self.assertEqual(result.returncode, 1, result.stderr)
        self.assertIn("Time limit has passed, after 1 s. No trial has ended.", result.stderr)

    def test_failed_run_leaves_the_folder(self):
        self.answer(self.typed(GOOD))
        before = self.files()
        self.assertEqual(self.typed(BLOW_UP + "Accuracy = 1e-3").returncode, 1)
        self.assertEqual(self.files(), before)

    def test_next_run_removes_the_old_files(self):
        self.answer(self.typed(GOOD))
        (self.output / "solution-notes.csv").write_text("the user's own")
        self.study()
        self.assertEqual([name for name in self.files() if name.startswith("quantit")], [])
        self.assertIn("solution-notes.csv", self.files())

    def test_analysis_stays_only_beside_its_problem(self):
        problem = "Exact solution = exp(-t)*sin(x) | Degrees = 1 | Cells = 4"
        self.assertEqual(self.typed(problem, "--analyze").returncode, 0)
        self.typed_rows(problem)
        self.assertIn("analysis.csv", self.files())
        self.typed_rows("Initial value = cos(x) | Degrees = 1 | Cells = 4")
        self.assertNotIn("analysis.csv", self.files())

    def test_folder_in_use(self):
        endless = typed_options("Equation = u_t + u_x = 0 | Initial value = abs(x - pi) | "
                                "Accuracy = 1e-12")
        with subprocess.Popen([PROGRAM, self.save("set Threads = 1\n", "first.prm"), *endless],
                              cwd=self.folder, stderr=subprocess.PIPE, text=True) as first:
            try:
                self.assertIn("Progress: ", first.stderr.readline())
                self.assert_refused(self.typed(GOOD), "Another run is writing")
            finally:
                first.kill()
