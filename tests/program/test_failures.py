"""Runs that cannot finish, and the limits of a cluster's job."""
import math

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

    def test_steady_solution_that_finer_quadrature_loses(self):
        """u goes from 0 to 1, so it meets the gap in the root. The first rule steps over that."""
        result = self.typed("Equation = u_xx + sqrt((u - 0.32)^2 - 1e-3)/100 = 0 | Left = u = 0 | "
                            "Right = u = 1 | Break points = 0, 1 | Initial value = 2 | Cells = 1 | "
                            "Degrees = 2 | Quantities = mean = integral(u)")
        self.assert_refused(result, "loses the steady solution")

    def test_shocks_of_typed_equations(self):
        """u_t + f(u) u_x = 0 from sin(x) breaks at x = pi, when t f'(0) = 1."""
        for equation, time in (
                ("u_t + (u^2/2)_x = 0 | Traces = hat(u^2/2) = mean(u^2/2) - jump(u)/2", 1),
                ("2*u_t + sin(u)*u_x = 0", 2),
                ("(3 + u^2)*u_t + u*u_x = 0", 3)):
            with self.subTest(equation):
                result = self.typed(f"Equation = {equation} | Initial value = sin(x) | Cells = 4 | "
                                    "Degrees = 1 | Final time = 4 | Times = 1/4, 4 | Measures = l2")
                self.assertRegex(result.stderr, rf"A shock forms near x = 3\.14\d*, t = {time}\.00")
                self.assertEqual([float(row["time"]) for row in self.rows()], [0.25])

    def test_no_event_after_a_shock(self):
        """From sin(x), u(1, t) = v at t = (1 - asin(v)) / v, until the shock at t = 1."""
        for mesh in ("Cells = 4", "Dimension = 2 | By id = 0: u = 0 | Generator = "
                     "subdivided_hyper_rectangle: 4, 1 : 0, 0 : 6.283185307, 1 : false"):
            point = "1, 1/2" if "Dimension" in mesh else "1"
            problem = (f"{mesh} | Equation = u_t + u*u_x = 0 | Initial value = sin(x) | "
                       "Degrees = 1 | Final time = 3 | Times = 1/4 | "
                       f"Quantities = w = when(at(u, {point}) - ")
            with self.subTest(mesh):
                self.assertIn("characteristics cross", self.typed(problem + "0.35)").stderr)
                row, = self.rows()
                self.assertEqual(row.get("w", ""), "")
                row, = self.typed_rows(problem + "0.65) | Degrees = 5")
                self.assertAlmostEqual(float(row["w"]), (1 - math.asin(0.65)) / 0.65, delta=1e-3)

    def test_shock_of_a_typed_system(self):
        result = self.typed("Unknowns = h, m | Initial value = 1 + sin(x)/2; 0 | Final time = 10 | "
                            "Equation = h_t + m_x = 0; (1 + h)*m_t + (m^2/h + h^2/2)_x = 0 | "
                            "Cells = 16 | Degrees = 2 | Measures = l2")
        self.assertIn("A shock forms", result.stderr)

    def test_negative_diffusion_of_typed_equations(self):
        for equation, words in (
                ("(2 + cos(x))*u_t = ((1 - t)*u_x)_x", "is negative"),
                ("u_t = ((1 - t)*u_x)_x | Scheme = interior-penalty", "is negative"),
                ("u_t = u_xx + (1 - t)*u_yy | Dimension = 2", "along y is negative"),
                ("u_t = u*u_xx - 1", "turns negative")):
            with self.subTest(equation):
                result = self.typed(f"Equation = {equation} | Initial value = 1 + sin(x)/2 | "
                                    "Final time = 6/5 | Cells = 16 | Degrees = 2 | Measures = l2")
                self.assertNotEqual(result.returncode, 0)
                self.assertIn(words, result.stderr)

    def test_capacity_that_vanishes_is_no_negative_diffusion(self):
        """Round-off gives sin(pi) a sign."""
        rows = self.typed_rows("Equation = sin(x)*u_t = u_xx | Exact solution = exp(-t)*sin(x) | "
                               "Source = manufactured | Left = u = 0 | Right = u = 0 | "
                               "Break points = 0, pi | Cells = 8, 16 | Degrees = 2 | Measures = l2")
        self.assertAlmostEqual(float(rows[1]["u_l2_order"]), 3, delta=0.1)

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
