"""Errors against an independent solver, and against the paper."""
import math
import re

from support import ROOT, ProgramTest, read_rows

REFERENCE = ROOT / "tests/reference"
ORDER_K_PLUS_2 = ("projection", "radau", "dx_radau")


KEYS = {"initial_data": str, "degree": int, "cells": int, "time": float}
LITERATURE = {"li-filter": 0.01, "trixi-ldg": 1e-5, "zhong-shu-burgers": 0.04,
              "zhu-density-wave": 0.05, "cockburn-shu-heat": 0.015, "baumann-oden": 0.01,
              "direct-dg": 0.005, "lobatto-norm": 0.01, "step-74": 0.005, "two-periods": 0.002}


def key(row, columns=KEYS):
    return tuple(kind(row[name]) for name, kind in KEYS.items() if name in columns)


def measures(row):
    return {name: float(text) for name, text in row.items()
            if text and name not in (*KEYS, "example")}


class Reference(ProgramTest):
    def test_independent_solver(self):
        cases = sorted(REFERENCE.glob("*.prm"))
        self.assertEqual(len(cases), 61)
        for case in cases:
            with self.subTest(case.stem):
                screen = self.study(file=case).stdout
                self.assertLessEqual(max(map(len, screen.splitlines())), 100)
                stated = re.search(r"^# Tolerance: (\S+)", case.read_text(), re.M)
                self.compare(case.with_suffix(".csv"), float(stated[1]) if stated else 1e-3)

    def test_literature(self):
        for name, tolerance in LITERATURE.items():
            with self.subTest(name):
                self.study(file=ROOT / f"prm/literature/{name}.prm")
                self.compare(REFERENCE / f"literature/{name}.csv", tolerance)

    def compare(self, table, relative):
        for row in read_rows(table):
            found, = (ours for ours in self.rows() if key(ours, row) == key(row, row))
            expected = measures(row)
            for name, value in expected.items():
                where = key(found), name
                self.assertEqual(name in found["round_off"].split(), value == 0, where)
                tolerance = relative * value or min(filter(None, expected.values())) / 20
                self.assertAlmostEqual(float(found[name]), value, delta=tolerance, msg=where)

    def test_printed_tables(self):
        compared = 0
        for example, name in (("1", "periodic"), ("2", "mixed")):
            self.study(file=ROOT / f"prm/literature/cao-zhang-{name}.prm")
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
