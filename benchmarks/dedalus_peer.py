"""The problems of answers/ in Dedalus. Usage: PYTHON dedalus_peer.py NAME"""
import importlib
import logging
import math
import sys
from typing import NamedTuple

# Neither is a dependency of the project, so the type checker must not look for them.
d3 = importlib.import_module("dedalus.public")
numpy = importlib.import_module("numpy")


class Case(NamedTuple):
    """The modes and steps are about the fewest that give a relative error of 1e-6."""
    equation: str
    start: str
    final_time: float
    quantity: str
    axes: str
    modes: int
    steps: int


CASES = {
    "solitons": Case("dt(u) + 0.022**2*dx(dx(dx(u))) = -u*dx(u)", "cos(pi*x)", 3.6 / math.pi,
                     "u(x=0.5)", "x", 160, 11000),
    "burgers": Case("dt(u) - 0.01/pi*dx(dx(u)) = -u*dx(u)", "-sin(pi*x)", 1.6037 / math.pi,
                    "dx(u)(x=0)", "x", 3072, 400),
    "allen-cahn": Case("dt(u) - 0.02*lap(u) = u - u**3", "sin(pi*x)*sin(pi*y)/2", 5,
                       "u(x=0.5, y=0.5)", "xy", 32, 50),
}


def solve(case: Case) -> float:
    coordinates = d3.CartesianCoordinates(*case.axes)
    distributor = d3.Distributor(coordinates, dtype=numpy.float64)
    bases = [d3.RealFourier(coordinates[axis], case.modes, bounds=(0, 2), dealias=3 / 2)
             for axis in case.axes]
    u = distributor.Field(name="u", bases=bases)
    names = {"u": u, "pi": math.pi, "dx": lambda f: d3.Differentiate(f, coordinates["x"])}
    points = dict(zip(case.axes, distributor.local_grids(*bases)))
    u["g"] = eval(case.start, {"sin": numpy.sin, "cos": numpy.cos, "pi": math.pi, **points})

    problem = d3.IVP([u], namespace=names)
    problem.add_equation(case.equation)
    solver = problem.build_solver(d3.RK443)
    for _ in range(case.steps):
        solver.step(case.final_time / case.steps)
    return float(eval(case.quantity, names).evaluate()["g"].item())


if __name__ == "__main__":
    logging.disable(logging.INFO)
    print(solve(CASES[sys.argv[1]]))
