"""What users stored with a release gives the same results today."""
from support import ROOT, ProgramTest, read_rows

FILES = ROOT / "tests/release/files"


class Release(ProgramTest):
    def assert_same_table(self, stored, tolerance):
        found, expected = read_rows(self.output / stored.name), read_rows(stored)
        self.assertEqual([list(row) for row in found], [list(row) for row in expected])
        for new, old in zip(found, expected):
            at_floor = old.get("round_off", "").split()
            for name, text in old.items():
                if name.endswith("_uncertainty") or (not text and name[0] == "q"):
                    continue  # an estimate, or a column of q that has gained values
                if name in ("initial_data", "round_off", "unresolved") or not text:
                    self.assertEqual(new[name], text, name)
                elif name not in (*at_floor, "time_steps", "digits"):
                    self.assertAlmostEqual(float(new[name]), float(text), msg=name,
                                           delta=tolerance * abs(float(text)))

    def test_inputs(self):
        inputs = [file for file in FILES.glob("*/*") if file.suffix in (".prm", ".json", ".xml")
                  and (file.parent / "errors.csv").exists()]
        self.assertEqual(len(inputs), 12)
        for file in inputs:
            with self.subTest(file):
                # Its heat capacity now has a corrected start; see doc/installing.md.
                is_upgraded = file.parent.name == "typed"
                self.study("Discretization/Initial data = gauss-radau" * is_upgraded, file)
                self.assert_same_table(file.parent / "errors.csv", 1e-4)
                for stored in file.parent.glob("coefficients-*.csv"):
                    self.assert_same_table(stored, 1e-9)

    def test_answers(self):
        """Each value lies within the two uncertainties of the stored one."""
        inputs = list(FILES.glob("answer*/*.prm"))
        self.assertEqual(len(inputs), 4)
        for file in inputs:
            self.study(file=file)
            for name, column, uncertainty in (("quantities.csv", "value", "uncertainty"),
                                              ("solution.csv", "u", "u_uncertainty")):
                with self.subTest(file, name=name):
                    found, expected = read_rows(self.output / name), read_rows(file.parent / name)
                    self.assertEqual([list(row) for row in found], [list(row) for row in expected])
                    for new, old in zip(found, expected):
                        self.assertAlmostEqual(
                            float(new.pop(column)), float(old.pop(column)),
                            delta=float(new.pop(uncertainty)) + float(old.pop(uncertainty)))
                        self.assertEqual(new, old)

    def test_analysis(self):
        """Later columns follow those of the release."""
        self.assertEqual(self.call(FILES / "analysis/scheme.prm", "--analyze").returncode, 0)
        stored = (FILES / "analysis/analysis.csv").read_text().splitlines()
        for old, new in zip(stored, self.text("analysis.csv").splitlines()):
            self.assertTrue(new.startswith(old + ","), new)
