"""The same digits without vector code, and on any number of threads."""
from support import ROOT, ProgramTest, typed_options


class Portable(ProgramTest):
    def results(self, name, settings, environment=None):
        self.study("Digits = 30; Output/Coefficients = true;" + settings,
                   ROOT / f"prm/{name}.prm", environment=environment)
        return [path.read_text() for path in sorted(self.output.glob("*.csv"))]

    def test_portable_kernel(self):
        for name, settings in (("heat-mixed", ""), ("box-2d", "Mesh/Cells = 4")):
            self.assertEqual(self.results(name, settings),
                             self.results(name, settings, {"SUPERLDG_PORTABLE": "1"}))

    def test_threads(self):
        self.assertEqual(self.results("heat-periodic", "Threads = 1"),
                         self.results("heat-periodic", "Threads = 3"))

    def test_threads_within_a_run(self):
        """Large enough that the products are shared, and with a run of its own for the pictures."""
        answer = typed_options(
            "Dimension = 2 | Equation = u_t = laplace(u) - u^3 | Initial value = sin(x)*cos(y) | "
            "Final time = 1/10 | Cells = 8 | Quantities = v = at(u, 1, 1) | Accuracy = 1e-4")
        files = []
        for threads in "12":
            result = self.call(self.save("set Threads = auto\n"), *answer,
                               environment={"DEAL_II_NUM_THREADS": threads})
            self.assertEqual(result.returncode, 0, result.stderr)
            files.append({path.name: path.read_text() for path in self.output.iterdir()
                          if path.suffix in (".csv", ".svg")})
        self.assertIn("quantity-v.svg", files[0])
        self.assertEqual(*files)
