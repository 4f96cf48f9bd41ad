"""The LDG method in one dimension, from its formulas alone, for values that the tests can trust.

The basis is sqrt(2i+1) P_i(2x-1) on the unit cell, and u^ comes from the left.
"""
import cmath
import math

# Simpson's rule on the unit cell
RULE = [(i / 200, (1 if i in (0, 200) else 4 if i % 2 else 2) / 600) for i in range(201)]


def basis(i, x):
    before, value = 0, 1
    for n in range(i):
        before, value = value, ((2 * n + 1) * (2 * x - 1) * value - n * before) / (n + 1)
    return math.sqrt(2 * i + 1) * value


def value_of(coefficients, x):
    return sum(c * basis(i, x) for i, c in enumerate(coefficients))


def moments(function, degree):
    return [sum(w * function(x) * basis(i, x) for x, w in RULE) for i in range(degree + 1)]


def derivative(u, left_trace, right_trace, h):
    """The weak derivative on a cell of width h."""
    return [(right_trace * basis(i, 1) - left_trace * basis(i, 0)
             - sum(2 * math.sqrt((2 * i + 1) * (2 * j + 1)) * u[j] for j in range(i - 1, -1, -2)))
            / h for i in range(len(u))]


def solve(columns, b):
    rows = [[*row, entry] for row, entry in zip(zip(*columns), b)]
    for i in range(len(b)):
        rows[i:] = sorted(rows[i:], key=lambda row: -abs(row[i]))
        rows = [row if j == i else [a - row[i] / rows[i][i] * p for a, p in zip(row, rows[i])]
                for j, row in enumerate(rows)]
    return [row[-1] / row[i] for i, row in enumerate(rows)]


def jacobian(function, u, step):
    at_u = function(u)
    return [[(a - b) / step for a, b in
             zip(function([v + step * (i == j) for i, v in enumerate(u)]), at_u)]
            for j in range(len(u))]


class Wave:
    """Multiples of exp(i w x) on a uniform period. One cell stands for all, so that no other
    wave exists that round-off could let grow."""

    def __init__(self, number, degree, n_cells, length=2 * math.pi):
        self.h, self.length, self.size = length / n_cells, length, degree + 1
        self.shape = lambda x: cmath.exp(1j * number * self.h * x)
        self.projection = moments(self.shape, degree)

    def from_left(self, u):
        return derivative(u, value_of(u, 1) / self.shape(1), value_of(u, 1), self.h)

    def from_right(self, u):
        return derivative(u, value_of(u, 0), value_of(u, 0) * self.shape(1), self.h)

    def second(self, u):
        return self.from_right(self.from_left(u))

    @staticmethod
    def crank_nicolson(rate, u, final_time, n_steps):
        """For a rate(t, u) that is affine in u."""
        step = final_time / n_steps
        for n in range(n_steps):
            known = [a + step / 2 * b for a, b in zip(u, rate(n * step, u))]

            def residual(v):
                return [a - step / 2 * b - c for a, b, c in zip(v, rate((n + 1) * step, v), known)]
            u = [a - b for a, b in zip(u, solve(jacobian(residual, u, 1), residual(u)))]
        return u

    def l2_error(self, u, amplitude):
        """Of the real or the imaginary part."""
        return math.sqrt(self.length / 2 * sum(
            w * abs(amplitude * self.shape(x) - value_of(u, x)) ** 2 for x, w in RULE))


def steady_between_zeros(nu, production, guess, length, degree, n_cells):
    """The cells of the solution of nu u_xx + production(u) = 0, by Newton's method. At the right
    end, q^ has the penalty 1/h."""
    h, n = length / n_cells, degree + 1

    def residual(flat):
        u = [flat[j * n:(j + 1) * n] for j in range(n_cells)]
        u_hat = [0, *(value_of(cell, 1) for cell in u[:-1]), 0]
        q = [derivative(u[j], u_hat[j], u_hat[j + 1], h) for j in range(n_cells)]
        q_hat = [*(value_of(cell, 0) for cell in q), value_of(q[-1], 1) - value_of(u[-1], 1) / h]
        return [nu * a + b for j in range(n_cells) for a, b in zip(
            derivative(q[j], q_hat[j], q_hat[j + 1], h),
            moments(lambda x: production(value_of(u[j], x)), degree))]

    flat = [c for j in range(n_cells) for c in moments(lambda x: guess((j + x) * h), degree)]
    for _ in range(6):
        flat = [a - b for a, b in zip(flat, solve(jacobian(residual, flat, 1e-7), residual(flat)))]
    return [flat[j * n:(j + 1) * n] for j in range(n_cells)]


def l2_distance(cells, function, lower, upper):
    h = (upper - lower) / len(cells)
    return math.sqrt(h * sum(w * (function(lower + (j + x) * h) - value_of(cell, x)) ** 2
                             for j, cell in enumerate(cells) for x, w in RULE))


def gauss_radau(function, lower, upper, degree, n_cells, end):
    """The cells of the projection that matches the function at this end of each, 0 or 1."""
    h, cells = (upper - lower) / n_cells, []
    for j in range(n_cells):
        low = moments(lambda x: function(lower + (j + x) * h), degree - 1)
        missing = function(lower + (j + end) * h) - value_of(low, end)
        cells.append([*low, missing / basis(degree, end)])
    return cells
