"""Each file of prm/ that uses the entries' terms gives the same table as a typed equation."""
import re

from support import ROOT, ProgramTest

TERMS = ("Diffusion", "Convection", "Reaction", "Convective flux", "Production", "Dispersion",
         "Hyperdiffusion")


def split(text, separator):
    parts, depth = [""], 0
    for letter in text:
        depth += (letter == "(") - (letter == ")")
        if letter == separator and depth == 0:
            parts.append("")
        else:
            parts[-1] += letter
    return [part.strip() for part in parts]


def equation_of(entries):
    names, dim = split(entries["Unknowns"], ","), int(entries["Dimension"])
    m = len(names)

    def entry(term, row, column=0, d=0, is_matrix=True):
        rows = [split(line, ",") for line in split(entries[term], ";")]
        if len(rows) == 1:
            return rows[0][d % len(rows[0])] if row == column or not is_matrix else "0"
        return rows[row][d * m + column if is_matrix else d]

    def product(term, row, letters, d=0):
        return " + ".join(f"({entry(term, row, j, d)})*{name}{letters}"
                          for j, name in enumerate(names))

    equations = []
    for c, name in enumerate(names):
        left = [f"{name}_t", product("Reaction", c, ""), product("Dispersion", c, "_xxx"),
                product("Hyperdiffusion", c, "_xxxx")]
        right = [entry("Production", c, is_matrix=False)]
        for d, axis in enumerate("xyz"[:dim]):
            left += [product("Convection", c, "_" + axis, d),
                     f"({entry('Convective flux', c, d=d, is_matrix=False)})_{axis}"]
            right.append(f"({product('Diffusion', c, '_' + axis)})_{axis}")
        equations.append(" + ".join(left) + " = " + " + ".join(right))
    return "; ".join(equations)


class TypedEntries(ProgramTest):
    def test_cookbook(self):
        files = [file for file in sorted((ROOT / "prm").glob("*.prm"))
                 if not re.search("set Equation|amg", file.read_text())]
        self.assertGreater(len(files), 40)
        for file in files:
            with self.subTest(file.stem):
                self.study(file=file)
                expected = self.rows()
                entries = dict(re.findall(r"set (.*?) *= *(.*)", self.text("effective.prm")))
                blanks = [word for term in TERMS for word in ("--set", f"Problem/{term} =")]
                result = self.call(file, "--set", "Problem/Equation = " + equation_of(entries),
                                   *blanks)
                self.assertEqual(result.returncode, 0, result.stderr)
                self.compare(self.rows(), expected)

    def compare(self, found, expected):
        self.assertEqual([list(row) for row in found], [list(row) for row in expected])
        for new, old in zip(found, expected):
            self.assertEqual(new["initial_data"], old["initial_data"])
            marked = old["round_off"].split() + old["unresolved"].split()
            for name, text in old.items():
                if name[:2] in ("u_", "q_", "qx") and name not in marked and text \
                        and not name.endswith("_order"):
                    self.assertAlmostEqual(float(new[name]) / float(text), 1, delta=1e-3, msg=name)
