"""Runs that cannot finish, and the limits of a cluster's job."""
from support import SMALL, ProgramTest, options

NO_SOLUTION = "Problem/Exact solution = none; Output/Measures = l2;"


class Failures(ProgramTest):
    def fail_with(self, settings, *words, **keywords):
        result = self.call(self.save(SMALL), *options(settings), **keywords)
        self.assertNotEqual(result.returncode, 0)
        for word in words:
            self.assertIn(word, result.stderr)
        return result

    def test_blow_up_names_its_time(self):
        # u' = u^2 from 2 ends at t = 1/2.
        result = self.fail_with(NO_SOLUTION + "Problem/Initial value = 2; Problem/Production = u^2")
        self.assertRegex(result.stderr, r"t = 0\.(5|499)")

    def test_rows_before_a_breakdown_are_kept(self):
        self.fail_with(NO_SOLUTION + "Problem/Initial value = 2 + sin(x)/10;"
                       "Output/Times = 0.1, 0.2, 1; Problem/Production = u^2;"
                       "Problem/Final time = 1", "blow")
        self.assertEqual({float(row["time"]) for row in self.rows()}, {0.1, 0.2})

    def test_limit_of_a_parent_cgroup(self):
        for membership, limit in (("0::/job/step/task", "job/memory.max"),
                                  ("4:cpu,memory:/job/step", "memory/job/memory.limit_in_bytes")):
            with self.subTest(limit):
                root = self.folder / membership[0]
                for name, text in (("proc/self/cgroup", membership),
                                   (f"sys/fs/cgroup/{limit}", "100000000")):
                    (root / name).parent.mkdir(parents=True)
                    (root / name).write_text(text + "\n")
                self.fail_with("Mesh/Cells = 300000", "GB of memory",
                               environment={"SUPERLDG_SYSTEM_ROOT": str(root)})
