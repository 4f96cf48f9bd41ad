"""The harness must tell small errors apart."""
import subprocess

from support import ROOT, ProgramTest


class Comparison(ProgramTest):
    def accepts(self, expected, found):
        command = [ROOT / "tests/relative-numdiff", "-a", "1e-6", "-r", "1e-8", "-s",
                   r" \t\r\n=,:;<>[](){}^", self.save(expected, "a"), self.save(found, "b")]
        return subprocess.run(command, capture_output=True).returncode == 0

    def test_rejects_a_wrong_1e_minus_20(self):
        for wrong in ("9e-7\n", "2e-20\n", "1.01e-20\n", "0\n"):
            self.assertFalse(self.accepts("1e-20\n", wrong), wrong)

    def test_accepts_a_right_one(self):
        self.assertTrue(self.accepts("1e-20\n", "1.0001e-20\n"))
