"""Kinds of problems with a known answer. Each gives its settings, a quantity and its true value."""
import math

INSULATED = "Left = u_x = 0 | Right = u_x = 0 | Break points = 0, 1"
SQUARE = "Dimension = 2 | Generator = hyper_cube: 0 : 1 : true"


def bump(draw, variable, middle, width):
    """A band, a bell or a hat, with the integral 1."""
    z = f"(({variable} - {middle!r})/{width!r})"
    return draw.choice((f"if(abs({z}) < 1/2, 1, 0)", f"exp(-{z}^2)/sqrt(pi)",
                        f"max(0, 1 - abs({z}))", f"(tanh(8*{z} + 4) - tanh(8*{z} - 4))/2")
                       ).join(("(", f")/{width!r}"))


def first_zero(function, lower, upper):
    for _ in range(100):
        middle = (lower + upper) / 2
        lower, upper = (middle, upper) if function(middle) < 0 else (lower, middle)
    return upper


def layer(draw):
    eps, x = 10 ** -draw.uniform(1, 7), draw.uniform(0.1, 3)
    return (f"Equation = u_x = {eps!r}*u_xx + 1 | Left = u = 0 | Right = u = 0 | "
            "Break points = 0, 1",
            f"at(u, 1 - {x!r}*{eps!r})",
            1 - x * eps - (math.exp(-x) - math.exp(-1 / eps)) / -math.expm1(-1 / eps))


def inner_layer(draw):
    eps, middle = 10 ** -draw.uniform(3, 7), draw.uniform(-0.5, 0.5)
    return (f"Equation = {eps!r}*u_xx + (x - {middle!r})*u_x = 0 | Left = u = -1 | Right = u = 1 | "
            "Break points = -1, 1", "maximum(u_x)", math.sqrt(2 / (math.pi * eps)))


def step(draw):
    t, edge, z = 10 ** -draw.uniform(4, 6), draw.uniform(0.3, 0.7), draw.uniform(-1, 2)
    return (f"Equation = u_t = u_xx | Initial value = if(x < {edge!r}, 1, 0) | Left = u_x = 0 | "
            f"Right = u_x = 0 | Break points = 0, 1 | Final time = {t!r}",
            f"at(u, {edge!r} + 2*{z!r}*sqrt({t!r}))", math.erfc(z) / 2)


def front(draw):
    nu, x = 10 ** -draw.uniform(1, 1.7), draw.uniform(0.2, 0.3)
    wave = f"(1 - tanh((x - t/2)/(4*{nu!r})))/2"
    return (f"Equation = u_t + u*u_x = {nu!r}*u_xx | Initial value = {wave} | Left = u = {wave} | "
            f"Right = u = {wave} | Break points = -1, 1",
            f"when(at(u, {x!r}) - 0.4)", 2 * (x - 4 * nu * math.atanh(0.2)))


def travelling_shock(draw):
    """It runs either way, on an offset that carries it, through up to 10,000 of its widths."""
    nu, speed, z = 10 ** -draw.uniform(2.5, 4.5), draw.uniform(-0.6, 0.6), draw.uniform(-1, 1)
    wave = f"{speed!r} - tanh((x - {speed!r}*t)/(2*{nu!r}))"
    return (f"Equation = u_t + u*u_x = {nu!r}*u_xx | Initial value = {wave} | Left = u = {wave} | "
            f"Right = u = {wave} | Break points = -1, 1",
            f"2 + at(u, {speed!r} + 2*{nu!r}*{z!r})", 2 + speed - math.tanh(z))


def reaction_front(draw):
    """Nagumo's front, whose speed no conservation law fixes."""
    width, a, way = 10 ** -draw.uniform(2, 3.5), draw.uniform(0.1, 0.4), draw.uniform(0.2, 0.6)
    speed = width * (1 - 2 * a) / math.sqrt(2)
    return (f"Equation = u_t = {width!r}^2*u_xx + u*(1 - u)*(u - {a!r}) | Left = u = 1 | "
            f"Initial value = (1 - tanh((x - 0.1)/(sqrt(8)*{width!r})))/2 | Right = u = 0 | "
            f"Break points = -1, 2 | Final time = {1.2 * way / speed!r}",
            f"when(at(u, 0.1 + {way!r}) - 1/2)", way / speed)


def carried_pulse(draw):
    width, speed, z = 10 ** -draw.uniform(2.5, 4), draw.uniform(-0.8, 0.8), draw.uniform(-1, 1)
    spread = draw.uniform(1.1, 3)
    return (f"Equation = u_t + {speed!r}*u_x = {(spread - 1) * width ** 2 / 4!r}*u_xx | "
            f"Initial value = exp(-(x/{width!r})^2) | Left = u = 0 | Right = u = 0 | "
            "Break points = -1, 1", f"at(u, {speed!r} + {z!r}*{width!r})",
            math.exp(-z * z / spread) / math.sqrt(spread))


def growth(draw):
    rate, w = draw.uniform(2, 15), draw.randint(1, 3)
    return (f"Equation = u_t = u_xx + {rate!r}*u | Initial value = sin({w}*x)", "at(u, 1)",
            math.exp(rate - w * w) * math.sin(w))


def sphere(draw):
    """In SI units."""
    radius, capacity, conductivity = (10 ** draw.uniform(*r) for r in ((-6, 3), (3, 7), (-2, 2)))
    t = draw.uniform(0.05, 0.3)
    return (f"Equation = {capacity!r}*u_t = ({conductivity!r}*x^2*u_x)_x/x^2 | Initial value = 1 | "
            f"Right = u = 0 | Break points = 0, {radius!r} | "
            f"Final time = {t!r}*{capacity!r}*{radius!r}^2/{conductivity!r}", "at(u, 0)",
            2 * math.fsum((-1) ** (n + 1) * math.exp(-(n * math.pi) ** 2 * t)
                          for n in range(1, 40)))


def latent_heat(draw):
    """The heat that has come in is that of the capacity, and the latent one."""
    start, latent = draw.choice((0, 250)), draw.uniform(0.1, 3)
    feature = bump(draw, "u", start + draw.uniform(0.2, 0.8), 10 ** -draw.uniform(1.7, 4))
    return (f"Equation = (1 + {latent!r}*{feature})*u_t = u_xx + 1 | Initial value = {start} | "
            f"{INSULATED} | Final time = 5", f"at(u, 0.3) - {start}", 5 - latent)


def slow_range(draw):
    """A source nearly stops in a narrow range of values."""
    delay = draw.uniform(0.01, 0.5)
    feature = bump(draw, "u", draw.uniform(0.2, 0.4), 10 ** -draw.uniform(2, 4))
    return (f"Equation = u_t = u_xx + 1/(1 + {delay!r}*{feature}) | Initial value = 0 | "
            f"{INSULATED}", "at(u, 0.3)", 1 - delay)


def narrow_source(draw):
    """Beyond the source, the solution is Green's function."""
    place, offset = draw.uniform(0.2, 0.6), draw.choice((0, 300))
    return (f"Equation = u_xx + {bump(draw, 'x', place, 10 ** -draw.uniform(2, 6))} = 0 | "
            f"Left = u = {offset} | Right = u = {offset} | Break points = 0, 1",
            f"at(u, 0.9) - {offset}", 0.1 * place)


def short_pulse(draw):
    """Half of it has come in at its middle."""
    final = 10 ** draw.uniform(0, 5)
    moment = final * draw.uniform(0.1, 0.9)
    pulse = bump(draw, "t", moment, final * 10 ** -draw.uniform(2, 5))
    return (f"Equation = u_t = u_xx + {pulse} | Initial value = 0 | {INSULATED} | "
            f"Final time = {final!r}", "when(at(u, 1/2) - 1/2)", moment)


def swing(draw):
    """u = rise t + sin(w t) just reaches the level near one of its crests."""
    rise, w, crest = 10 ** -draw.uniform(1.5, 3), draw.uniform(2, 9), draw.randint(1, 30)
    top = (math.acos(-rise / w) + 2 * math.pi * crest) / w
    level = rise * (top - draw.uniform(0.05, 0.9) * 2 * math.pi / w) + math.sin(w * top)
    return (f"Equation = u_t = u_xx + {rise!r} + {w!r}*cos({w!r}*t) | Initial value = 0 | "
            f"{INSULATED} | Final time = 200", f"when(at(u, 1/2) - {level!r})",
            first_zero(lambda t: rise * t + math.sin(w * t) - level, top - 1.5 / w, top))


def early_event(draw):
    """A spot passes a probe long before the run ends."""
    width, distance, share = 10 ** -draw.uniform(1.7, 2.5), draw.uniform(3, 5), draw.uniform(.3, .9)

    def value(t):
        spread = 1 + 4 * t / width ** 2
        return math.exp(-distance ** 2 / spread) / math.sqrt(spread)
    peak = width ** 2 * (2 * distance ** 2 - 1) / 4
    level = share * value(peak)
    return (f"Equation = u_t = u_xx | Initial value = exp(-(x/{width!r})^2) | {INSULATED} | "
            f"Final time = {10 ** draw.uniform(0, 6)!r}",
            f"when(at(u, {distance * width!r}) - {level!r})",
            first_zero(lambda t: value(t) - level, 0, peak))


def ripple(draw):
    offset, height, n = 10 ** draw.uniform(0, 4), 10 ** -draw.uniform(2, 5), draw.randint(5, 150)
    decay = draw.uniform(0.1, 2)
    return (f"Equation = u_t = u_xx | Initial value = {offset!r} + {height!r}*cos({n}*pi*x) | "
            f"{INSULATED} | Final time = {decay!r}/({n}*pi)^2", "maximum(u_x)",
            height * n * math.pi * math.exp(-decay))


def band(draw):
    """With u = exp(x), the integral of a bump in u, times u, is 1."""
    feature = bump(draw, "u", draw.uniform(1.2, 2.5), 10 ** -draw.uniform(2, 5))
    return ("Equation = u_xx = u | Left = u = 1 | Right = u = exp(1) | Break points = 0, 1",
            f"integral(u*{feature})", 1)


def slit(draw):
    """On a general mesh. The mean over x rises linearly with y."""
    inflow = bump(draw, "x", draw.uniform(0.1, 0.9), 10 ** -draw.uniform(2, 4))
    return (f"{SQUARE} | Equation = laplace(u) = 0 | "
            f"By id = 0, 1: u_n = 0; 2: u = 1; 3: u_n = {inflow}", "integral(u)", 1.5)


KINDS = (layer, inner_layer, step, front, growth, sphere, latent_heat, slow_range, narrow_source,
         short_pulse, swing, early_event, ripple, band, slit, travelling_shock, reaction_front,
         carried_pulse)


def drawn_problem(draw, number):
    """The settings with the quantity v, their accuracy, and the true value of v."""
    settings, formula, truth = KINDS[number % len(KINDS)](draw)
    accuracy = 10. ** -draw.randint(3, 6 if "Generator" in settings else 9)
    return f"{settings} | Quantities = v = {formula} | Accuracy = {accuracy}", accuracy, truth
