"""The same digits without vector code, and on any number of threads."""
from support import ROOT, ProgramTest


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
