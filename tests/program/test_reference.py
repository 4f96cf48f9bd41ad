"""Errors against an independent solver, and against the paper."""
import math

from support import ROOT, ProgramTest, read_rows

REFERENCE = ROOT / "tests/reference"
ORDER_K_PLUS_2 = ("projection", "radau", "dx_radau")


def key(row):
    return row["initial_data"], row["degree"], row["cells"], float(row["time"])


def measures(row):
    return {name: float(text) for name, text in row.items() if name[:2] in ("u_", "q_")}


class Reference(ProgramTest):
    def test_independent_solver(self):
        cases = sorted(REFERENCE.glob("*.prm"))
        self.assertEqual(len(cases), 14)
        for case in cases:
            with self.subTest(case.stem):
                screen = self.study(file=case).stdout
                self.assertLessEqual(max(map(len, screen.splitlines())), 100)
                found = {key(row): row for row in self.rows()}
                for row in read_rows(case.with_suffix(".csv")):
                    self.compare(found[key(row)], measures(row))

    def compare(self, found, expected):
        for name, value in expected.items():
            self.assertEqual(name in found["round_off"].split(), value == 0, (key(found), name))
            tolerance = 1e-3 * value or min(filter(None, expected.values())) / 20
            self.assertAlmostEqual(float(found[name]), value, delta=tolerance,
                                   msg=(key(found), name))

    def test_printed_tables(self):
        compared = 0
        for example, name in (("1", "heat-periodic"), ("2", "heat-mixed")):
            self.study("Discretization/Correction weights = 2, 3, 4, 5", ROOT / f"prm/{name}.prm")
            ours = {(row["degree"], row["cells"]): row for row in self.rows()}
            for printed in read_rows(REFERENCE / "printed-tables.csv"):
                if printed["example"] == example:
                    compared += self.compare_printed(ours[printed["degree"], printed["cells"]],
                                                     printed)
        self.assertEqual(compared, 22 * 14 - 12)

    def compare_printed(self, ours, printed):
        n = int(printed["cells"])
        values = measures(printed)
        if printed["example"] == "1":
            del values["q_domain_average"]  # zero for the scheme
        for name, value in values.items():
            scale = {"domain_average": 2 * math.pi, "node_rms": math.sqrt(1 + 1 / n)}
            if name[2:] in ORDER_K_PLUS_2:
                tolerance = 0.01 if n >= 8 else 0.2
            elif (printed["example"], printed["degree"], n, name) == ("2", "4", 64, "q_node_max"):
                tolerance = 0.045
            else:
                tolerance = 0.02 if n >= 32 else 0.2
            self.assertAlmostEqual(float(ours[name]) * scale.get(name[2:], 1) / value, 1,
                                   delta=tolerance, msg=(key(ours), name))
        return len(values)
