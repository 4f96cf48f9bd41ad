"""Writes special-functions.txt from mpmath: python3 special_functions.py > special-functions.txt"""

from typing import Any, Callable, Iterable

import mpmath as mp

mp.mp.dps = 160
SMALL = ["1e-40", "1e-20", "3e-13", "1e-7", "0.01"]
FAR = ["0.7", "3.3", "12.5", "41.3", "97.1"]
FARTHER = ["555.5", "12345.6", "7654321.1"]


def negative(points: Iterable[str]) -> list[str]:
    return ["-" + point for point in points]


def near(*zeros: Any) -> list[str]:
    return [mp.nstr(zero, digits) for zero in zeros for digits in (6, 14)]


def write(formula: str, function: Callable[[Any], Any], points: Iterable[str]) -> None:
    """The last column is the size at which the rounding of the value and of x acts."""
    for point in points:
        x = mp.mpf(point)
        value = function(x)
        step = mp.mpf(10) ** -40
        size = abs(value) + abs(function(x * (1 + step)) - value) / step
        if 1e-250 < size < 1e250:
            print(formula.replace("#", point), mp.nstr(value, 105), mp.nstr(size, 2))


def write_parameters(name: str, function: Callable[[Any, Any], Any], text: str,
                     points: Iterable[str]) -> None:
    parameter = mp.mpf(text)
    formula = f"{name}(#,{text})" if name.startswith("jacobi") else f"{name}({text},#)"
    write(formula, lambda x: mp.re(function(parameter, x)), points)


def main() -> None:
    both = SMALL + FAR + negative(SMALL + FAR)
    for kind, (airy, zero) in enumerate([(mp.airyai, mp.airyaizero)] * 2
                                        + [(mp.airybi, mp.airybizero)] * 2):
        write_parameters("airy", lambda k, x: airy(x, int(k) % 2), str(kind),
                         both + ["-555.5", "-12345.6"] + near(zero(1, kind % 2), zero(9, kind % 2)))
    for order in ["0", "1", "0.3", "7.5", "20"]:
        for name, zero in (("besselj", mp.besseljzero), ("bessely", mp.besselyzero)):
            write_parameters(name, getattr(mp, name), order,
                             SMALL + FAR + FARTHER + near(zero(mp.mpf(order), 2)))
        for name in ("besseli", "besselk"):
            write_parameters(name, getattr(mp, name), order, SMALL + FAR + FARTHER[:1])
    for name in ("besselj", "bessely", "besseli", "besselk"):
        write_parameters(name, getattr(mp, name), "-2.4", SMALL[2:] + FAR)
    for modulus in ["1e-9", "0.3", "0.99999904632568359375", "1", "2.5"]:
        quarter = mp.ellipk(mp.mpf(modulus)) if float(modulus) < 1 else 1.5
        for letters in ("sn", "cn", "dn"):
            write_parameters("jacobi" + letters, lambda m, x: mp.ellipfun(letters, x, m=m), modulus,
                             SMALL[1::2] + FAR + ["-555.5"] + near(quarter, 2 * quarter))
    write("gamma(#)", mp.gamma, both + ["1.0000001", "-3.0000001", "-0.9999999999", "140.5"])
    write("expint(#)", mp.e1, SMALL + FAR + FARTHER)
    for name in ("erf", "erfc", "sinh", "tanh", "asinh", "atan", "tan", "sin", "cos", "exp"):
        write(name + "(#)", getattr(mp, name),
              SMALL[::2] + FAR + negative(FAR[:2]) + ["23.1"]
              + (FARTHER + near(mp.pi, mp.pi / 2) if name in ("tan", "sin", "cos") else []))
    for name in ("asin", "acos", "atanh"):
        write(name + "(#)", getattr(mp, name), SMALL[::2] + ["0.9999999999", "-0.9999999999"])
    for name in ("log", "acosh"):
        write(name + "(#)", getattr(mp, name), ["1.0000000001", "1.3", "1e40"])


main()
