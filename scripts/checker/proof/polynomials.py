"""Sparse polynomials in n and in the variables 0, 1, 2, …

A term's key packs its exponents, so that multiplying terms adds keys. The lowest 16 bits hold the
power of n, which may be negative, and each variable has 8 bits above those.
"""

from __future__ import annotations

from .coefficients import Coefficient, Dense, common_factor, divide

Polynomial = dict[int, Coefficient]  # no coefficient is 0

MOST_DEGREE = 1024
MOST_VARIABLES = 200
# A key with none of these bits, once MOST_DEGREE is added, can be doubled without a carry.
OVERFLOW = 0xF800 + sum(0xC0 << 16 + 8 * variable for variable in range(MOST_VARIABLES))


def unit(variable: int) -> int:
    """The key of a variable."""
    return 1 << 16 + 8 * variable


def last_variable(p: Polynomial) -> int:
    """The highest variable that occurs, or -1."""
    return (((max(p, default=0) + MOST_DEGREE) >> 16).bit_length() - 1) // 8


def combine(x: Coefficient, p: Polynomial, y: Coefficient, q: Polynomial) -> Polynomial:
    """x·p + y·q, where neither x nor y is 0."""
    total = p.copy() if x == 1 else {key: x * c for key, c in p.items()}
    for key, c in q.items():
        if value := total.get(key, 0) + y * c:
            total[key] = value
        else:
            del total[key]
    return total


def opposite(p: Polynomial) -> Polynomial:
    return {key: -c for key, c in p.items()}


def multiply(p: Polynomial, q: Polynomial) -> Polynomial:
    product: Polynomial = {}
    for a, x in p.items():
        for b, y in q.items():
            product[a + b] = product.get(a + b, 0) + x * y
    return {key: c for key, c in product.items() if c}


def split(p: Polynomial, variable: int) -> list[Polynomial]:
    """The coefficient of each power of a variable."""
    parts: list[Polynomial] = [{}]
    shift = 16 + 8 * variable
    for key, c in p.items():
        power = (key + MOST_DEGREE) >> shift & 0xFF
        while len(parts) <= power:
            parts.append({})
        parts[power][key - (power << shift)] = c
    return parts


def dense(p: Polynomial, lowest: int) -> Dense:
    return [p.get(key, 0) for key in range(lowest, max(p) + 1)]


def cancel(top: Polynomial, bottom: Polynomial) -> tuple[Polynomial, Polynomial]:
    """Divides both by their greatest common factor. `bottom` is in n alone."""
    by_variables: dict[int, Polynomial] = {}
    for key, c in top.items():
        by_variables.setdefault((key + MOST_DEGREE) >> 16, {})[key] = c
    common = common_factor([dense(p, min(p)) for p in (bottom, *by_variables.values())])
    if len(common) == 1:
        return top, bottom

    def reduced(p: Polynomial) -> Polynomial:
        quotient = divide(dense(p, min(p)), common)[0]
        return {key: c for key, c in enumerate(quotient, min(p)) if c}

    terms = (term for part in by_variables.values() for term in reduced(part).items())
    return dict(terms), reduced(bottom)


def is_positive_from(p: Polynomial, start: int, strictly: bool) -> bool:
    """Whether p(start + x) has no negative coefficient, which shows p >= 0 for all n >= start."""
    shifted: list[int] = [p.get(key, 0) for key in range(min(p), max(p) + 1)]
    for done in range(len(shifted) - 1):
        for place in range(len(shifted) - 2, done - 1, -1):
            shifted[place] += start * shifted[place + 1]
        if shifted[done] < 0:
            return False
    return shifted[-1] > 0 and (shifted[0] > 0 or not strictly)
