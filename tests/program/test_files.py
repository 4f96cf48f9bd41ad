"""The output folder, and what survives."""
import os
import pty
import signal
import subprocess
import time

from support import PROGRAM, SMALL, ProgramTest, options, read_rows

ENDLESS = "Digits = 100; Mesh/Cells = 2, 512; Time/Method = rk4; Threads = 1"


class Files(ProgramTest):
    def start(self, **keywords):
        process = subprocess.Popen([PROGRAM, self.save(SMALL), *options(ENDLESS)],
                                   cwd=self.folder, **keywords)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        return process

    def test_folder_is_created(self):
        self.assertEqual(self.call(self.save(SMALL), "--output", "a b/c").returncode, 0)
        self.assertEqual(len(read_rows(self.folder / "a b/c/errors.csv")), 2)

    def test_folder_is_checked_before_computing(self):
        self.save("", "output")
        self.assert_refused(self.call(self.save(SMALL), *options(ENDLESS)), "output folder")

    def test_files_are_replaced_whole(self):
        self.study()
        before = self.text()
        with open(self.output / "errors.csv") as reader:
            self.study("Mesh/Cells = 16")
            self.assertEqual(reader.read(), before)
        self.assertEqual([row["cells"] for row in self.rows()], ["16"])
        self.assertEqual(list(self.output.glob(".*")), [])

    def test_rows_survive_an_interrupt(self):
        process = self.start(preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
        while not (self.output / "errors.csv").exists() and process.poll() is None:
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(), -signal.SIGINT)
        self.assertEqual([row["cells"] for row in self.rows()], ["2"])

    def test_rows_survive_a_later_failure(self):
        (self.output / "coefficients-corrected-k1-N8-0000.csv").mkdir(parents=True)
        result = self.call(self.save(SMALL), *options("Output/Coefficients = true"))
        self.assertEqual(result.returncode, 1)
        self.assertIn("Cannot write", result.stderr)
        self.assertEqual([row["cells"] for row in self.rows()], ["4"])

    def test_progress_shows_on_a_terminal(self):
        terminal, other_end = pty.openpty()
        self.start(stderr=other_end)
        os.close(other_end)
        shown = b""
        while b"left" not in shown:
            shown += os.read(terminal, 200)
        os.close(terminal)
        self.assertIn(b"of 2 runs", shown)

    def test_effective_parameters_reproduce_the_run(self):
        self.study("Mesh/Perturbation = 0.2; Problem/Constants = T0 = 1/3;"
                   "Problem/Final time = T0; Discretization/Flux = auto")
        first = self.text()
        self.study(file=self.save(self.text("effective.prm")))
        self.assertEqual(self.text(), first)

    def test_seed_fixes_the_mesh(self):
        """The C++ standard gives the 10000th number of mt19937_64 with its default seed."""
        self.study("Mesh/Perturbation = 1/4; Mesh/Seed = 5489; Mesh/Break points = 0, 10001;"
                   "Mesh/Cells = 10001; Problem/Exact solution = 1; Problem/Final time = 0;"
                   "Output/Coefficients = true")
        node = read_rows(self.output / "coefficients-corrected-k1-N10001-0000.csv")[10000]["x"]
        self.assertAlmostEqual(float(node), 10000 + (9981545732273789042 / 2**63 - 1) / 4, 10)
