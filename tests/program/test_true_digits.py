"""Seeded properties: what has no mark is true, and no verdict depends on the units."""
import csv
import random
import re

from support import ProgramTest

MEASURES = "l2, node_max, cell_average"


def unmarked(row):
    marked = row["round_off"].split() + row["unresolved"].split()
    return {name: float(text) for name, text in row.items() if text and name not in marked
            and name.endswith(("_l2", "_node_max", "_cell_average", "_interpolant"))}


def growing_problem(draw):
    """The solution has the wave number 4, so that the long waves hold nothing but round-off."""
    rate = draw.randint(8, 19)
    kind = draw.choice((
        {"Problem/Reaction": f"-{rate}"},
        {"Problem/Reaction": f"-{rate}*(1 + cos(t)/5)"},
        {"Problem/Reaction": f"-2*{rate}*cos(t)"},
        {"Problem/Production": f"{rate}*u - u^3"},
        {"Problem/Diffusion": f"-{rate}/4", "Problem/Hyperdiffusion": f"{rate}/20"},
        {"Problem/Unknowns": "u, v", "Problem/Diffusion": "1/10, 0; 0, 10",
         "Problem/Reaction": f"-{rate}, 2*{rate}; -{rate}, 3*{rate}/2"}))
    method = draw.choice(("auto", "auto", "crank-nicolson", "backward-euler"))
    return {"Problem/Exact solution": "exp(-t)*sin(4*x)", "Problem/Source": "manufactured",
            "Problem/Final time": f"{draw.randint(6, 20)}/10", "Mesh/Cells": 16,
            "Discretization/Degrees": draw.choice((3, 4)), "Discretization/Initial data": "l2",
            "Time/Method": method, "Time/Step": "" if method == "auto" else "1/100",
            "Output/Measures": MEASURES, **kind}


# In X = x/L and S = t/T, for unknowns of the sizes A and B.
IN_UNITS = (
    {"Problem/Diffusion": "L^2/T", "Problem/Convection": "L/T", "Problem/Source": "manufactured",
     "Problem/Exact solution": "A*exp(-S)*sin(X + S^2)",
     "Boundary/Left": "dirichlet", "Boundary/Right": "neumann"},
    {"Problem/Diffusion": "L^2/T*(1 + (u/A)^2)", "Problem/Initial value": "A*sin(X)/2",
     "Problem/Production": "A/T*cos(X)*log(2 + u/A)", "Problem/Final time": "T/10"},
    {"Problem/Unknowns": "u, v", "Problem/Diffusion": "0",
     "Problem/Convection": "0, A/B*L/T; B/A*L/T, 0",
     "Problem/Exact solution": "A*sin(X - S); B*sin(X - S)"},
    {"Problem/Unknowns": "u, v", "Problem/Diffusion": "0", "Problem/Final time": "T/5",
     "Problem/Convective flux": "A*L/T*v/B; B*L/T*((v/B)^2/(u/A) + u/A)",
     "Problem/Initial value": "A*(1 + sin(X)/10); 0"},
    {"Problem/Unknowns": "u, v", "Problem/Diffusion": "2*L^2/T, A/B*L^2/T; B/A*L^2/T, 2*L^2/T",
     "Problem/Initial value": "A*sin(X); B*cos(2*X)"},
    {"Problem/Unknowns": "u, v", "Problem/Steady": "true", "Problem/Source": "manufactured",
     "Problem/Diffusion": "L^2/T, 0; 0, A/B*L^2", "Problem/Exact solution": "A*sin(X); B*cos(X)",
     "Boundary/Left": "dirichlet", "Boundary/Right": "dirichlet"},
    {"Problem/Diffusion": "L^2/T", "Problem/Reaction": "-16/T", "Problem/Final time": "2*T",
     "Problem/Exact solution": "A*sin(4*X)", "Mesh/Cells": "16"},
    {"Problem/Diffusion": "L^2/T", "Problem/Initial value": "0",
     "Problem/Source": "A/T*sin(X)*exp(-(300*(S - 0.4))^2)"},
    {"Problem/Diffusion": "L^2/T", "Problem/Exact solution": "A*exp(-1.000001*S)*sin(X)"},
    {"Problem/Unknowns": "u, v", "Problem/Diffusion": "0", "Problem/Initial value": "A*sin(X); 0",
     "Problem/Convection": "L/T, A/B*L/T; 0, L/T"},
    {"Problem/Diffusion": "0", "Problem/Convective flux": "L/T*u^2/A/2",
     "Problem/Initial value": "A*sin(X)", "Problem/Final time": "2*T"})


class TrueDigits(ProgramTest):
    def attempt(self, settings):
        (self.output / "errors.csv").unlink(missing_ok=True)
        result = self.call(self.save("set Threads = 1"),
                           *(w for item in settings.items() for w in ("--set", "%s = %s" % item)))
        rows = list(csv.DictReader(self.text().splitlines())) if result.returncode == 0 else []
        return result, rows

    def test_growth(self):
        draw = random.Random(18)
        n_true = n_marked = 0
        for _ in range(24):
            problem = growing_problem(draw)
            with self.subTest(problem):
                rough = self.attempt({**problem, "Digits": 15})[1][0]
                truth = unmarked(self.attempt({**problem, "Digits": 30})[1][0])
                for name, value in unmarked(rough).items():
                    self.assertAlmostEqual(value / truth[name], 1, delta=1e-3, msg=name)
                n_true += len(unmarked(rough))
                n_marked += len(rough["round_off"].split())
        self.assertGreater(min(n_true, n_marked), 20)

    def test_corrections_that_magnify_round_off(self):
        """By the inverse of a diffusion, and by that of traces that are almost central."""
        for problem in (
                {"Problem/Unknowns": "u, v", "Problem/Diffusion": "1, 0.999; 1, 1",
                 "Problem/Exact solution": "sin(x - t); cos(x + t)", "Mesh/Cells": 8},
                {"Discretization/Flux weight": 0.501, "Problem/Exact solution": "sin(x - t)",
                 "Mesh/Cells": 16}):
            settings = {"Problem/Source": "manufactured", "Discretization/Degrees": "1, 6",
                        "Discretization/Initial data": "corrected", "Output/Times": "1/1000, 1/2",
                        "Output/Measures": "node_max, interpolant", **problem}
            rough, fine = (self.attempt({**settings, "Digits": n})[1] for n in (15, 100))
            pairs = [(name, value, float(truth[name])) for row, truth in zip(rough, fine)
                     for name, value in unmarked(row).items()]
            self.assertGreater(len(pairs), 4)
            for name, value, truth in pairs:
                self.assertAlmostEqual(value / truth, 1, delta=1e-3, msg=(name, problem))

    def verdicts(self, problem, exponents):
        """What is said without its numbers, and the errors in the units of the problem."""
        units = dict(zip("LTAB", exponents))
        settings = {"Problem/Final time": "T", "Mesh/Break points": "0, 2*pi*L",
                    "Mesh/Cells": "8, 16", "Discretization/Degrees": 2,
                    "Output/Measures": MEASURES, **problem}
        settings = {name: re.sub(r"\bX\b", "(x/L)", re.sub(r"\bS\b", "(t/T)", str(value)))
                    for name, value in settings.items()}
        settings["Problem/Constants"] = ", ".join(f"{k} = 1e{e}" for k, e in units.items())
        result, rows = self.attempt(settings)
        notes = result.stdout.partition("Note:")[2] + re.sub("Progress.*\n", "", result.stderr)
        words = re.sub(r"-?\d+(\.\d+)?(e[-+]\d+)?", "#", notes).split()
        errors = {}
        for row in rows:
            words.append(row["initial_data"])
            for name, value in unmarked(row).items():
                power = units["B" if re.match("(q_)?v_", name) else "A"]
                power += units["L"] * (name.endswith("_l2") / 2 - name.startswith("q_"))
                errors[row["cells"], name] = value / 10**power
        return result.returncode, words, errors

    def test_units(self):
        draw = random.Random(12)
        for problem in IN_UNITS:
            status, words, errors = self.verdicts(problem, (0, 0, 0, 0))
            for exponents in ((12, -12, -12, 12), (-12, 12, 12, -12),
                              [draw.randint(-12, 12) for _ in range(4)]):
                with self.subTest(problem, exponents=exponents):
                    found = self.verdicts(problem, exponents)
                    self.assertEqual(found[:2], (status, words))
                    self.assertEqual(set(found[2]), set(errors))
                    for key, value in errors.items():
                        self.assertAlmostEqual(found[2][key] / value, 1, delta=2e-3, msg=key)
