"""Seeded witnesses, written as in a claim file. Their numbers are small, so that ties and kinks are common."""

import re
from fractions import Fraction
from itertools import product
from math import prod

from ..claims import KEY
from .families import PROBABILITIES

_SMALL = (0, 0, 1, 1, -1, -1, 2, "1/2", -2)
_CONSTANTS = {
    "L": (0, 1, 2, 4, 8, 50),
    "mu": (0, 0, 1, 2, -1, -8),
    "s": (1, "1/2", "1/4", 2, 0),
    "p": (1, 2, 3, "3/2", 0),
}

# An @ is an affine function, and a second one in the same term is another.
_BENDS = ["(@)^2", "max(0, @)^2", "if(@ < 0, (@)^2, 0)", "(@)^2 - max(0, abs(@) - 1)^2"]
_KINKS = ["abs(@)", "max(@, #)", "max(0, @, #)", "if(@ > 0, @, 0)"]
_ODD = ["(@)*(#)", "(@)*abs(#)", "max(0, @)*max(0, #)", "min(@, #)", "if(@ > 0, #, 0)", "if(@ = 0, 1, 0)", "-(@)^2"]
_RISING = ["@", "max(0, @)", "min(1, max(-1, @))", "sign(@)", "if(@ < 0, -1, 2)"]
_UNEVEN = ["#", "abs(@)", "-sign(@)", "if(@ = 0, 2, sign(@))", "max(@, #)", "if(@ > 0, #, 0)", "sign(#)"]


def _normal(random, dim):
    normal = random.choices([0, 0, 1, -1], k=dim)
    normal[random.randrange(dim)] = 1
    return normal


def _affine(random, normal):
    return " + ".join([*(f"{a}*u[{j}]" for j, a in enumerate(normal, 1) if a), str(random.choice([0, 0, 1, -1]))])


def _filled(random, form, normal):
    return form.replace("@", _affine(random, normal)).replace("#", _affine(random, _normal(random, len(normal))))


def function(random, dim):
    """Piecewise quadratic: often convex, often smooth, and sometimes not even continuous."""
    forms = random.choice([_BENDS, _BENDS, _KINKS, _BENDS + _KINKS, _BENDS + _KINKS + _ODD, _ODD])
    terms = [_filled(random, random.choice(forms), _normal(random, dim)) for _ in range(random.choice([1, 1, 2]))]
    return " + ".join([*(f"({each})" for each in terms), *random.choice([[], [], ["norm(u)^2/2"], ["2*norm(u)^2"]])])


def operator(random, dim):
    """Piecewise affine. It is monotone if each term rises along its own normal."""
    forms, terms = random.choice([_RISING[:3], _RISING, _RISING + _UNEVEN]), []
    for normal in (_normal(random, dim) for _ in range(random.choice([1, 2]))):
        along = " + ".join(f"if(j = {j}, {a}, 0)" for j, a in enumerate(normal, 1) if a)
        terms.append(f"({_filled(random, random.choice(forms), normal)})*vector(j, {along})")
    turn = ["vector(j, if(j = 1, -u[2], if(j = 2, u[1], 0)))"] * (dim > 1)
    return " + ".join(terms + random.choice([[], [], ["u"], ["2*u"], turn]))


def vector(random, dim):
    return random.choices(_SMALL, k=dim)


def matrix(random, dim):
    rows, size = [random.choices([0, 1, 1, -1, 2], k=dim) for _ in range(dim)], range(dim)
    shift, depth = random.choice([0, 0, 1, 9]), random.randint(1, dim)
    gram = [[sum(row[i] * row[j] for row in rows[:depth]) + shift * (i == j) for j in size] for i in size]
    return random.choice([rows, gram, gram, gram, [[rows[i][j] + rows[j][i] for j in size] for i in size]])


def a_set(random, dim):
    hull = {"hull": [vector(random, dim) for _ in range(random.randint(1, 4))]}
    ball = {"centre": vector(random, dim), "radius": random.choice([0, 1, 3])}
    return random.choice([hull, hull, ball, {"normal": vector(random, dim), "offset": random.choice([0, 1, -1])}])


def _table(random, kind, points):
    """Rows of a multiple of norm(u)^2/2 or of u, which may be nudged. The class may or may not fit."""
    c, points = random.choice([0, 1, 1, 2, -1]), [list(map(Fraction, point)) for point in points]
    slopes = [[str(c * x + random.choice([0] * 15 + [1])) for x in point] for point in points]
    table = {"points": [list(map(str, point)) for point in points]}
    if kind == "operator":
        name = random.choice(["lipschitz", "cocoercive", "strongly_monotone"])
        return {**table, "values": slopes, name: random.choice([0, "1/2", 1, 2])}
    classes = [{}, {"L": 1}, {"L": 2, "mu": 1}, {"L": 2, "mu": -2}, {"mu": -1}, {"G": 2}, {"G": 4, "L": 2}]
    values = [str(c * sum(x * x for x in point) / 2) for point in points]
    return {**table, "values": values, "gradients": slopes, **random.choice(classes)}


def witness(random, kinds, given=()):
    """`kinds` has the type of every variable. A path is one draw for each time, and one more."""
    sizes = {
        "dim": random.choice([1, 1, 2, 2, 3]),
        "n": random.choice([0, 1, 2, 2, 2]),
        "T": random.choice([0, 1, 2, 2]),
    }
    chances = random.choice([[Fraction(1, 2)] * 2] * 3 + [[Fraction(1, 3), Fraction(2, 3)]])
    paths = list(product((0, 1), repeat=max(1, sizes["T"] + random.choice([0, 0, 1]))))
    found = {name: sizes.get(name, KEY) for name, kind in kinds.items() if kind == "int"}
    for name, kind in sorted(kinds.items(), key=lambda item: item[1] != "vector"):
        if kind != "int":
            word, *ends = re.findall(r"\w+", kind.removeprefix("random "))
            spans = [range(int(lo), sizes[hi] + 1) for lo, hi in zip(ends[::2], ends[1::2], strict=True)]
            follows = any(re.search(rf"forall\(.*, {name}\[t(\+1)?\] = ", text) for text in given)
            points = [[0] * sizes["dim"], *(found[each] for each in found if kinds[each] == "vector")]
            one = _drawer(random, name, word, sizes["dim"], points)
            if "random" in kind:
                one = _on_paths(random, word, one)
            family = [_family(spans, one, follows, path) for path in (paths if "random" in kind else [()])]
            found[name] = family if "random" in kind else family[0]
    if any("random" in kind for kind in kinds.values()):
        found[PROBABILITIES] = [str(prod(chances[coin] for coin in path)) for path in paths]
    return found


def _drawer(random, name, word, dim, points):
    def one(*_):
        if word in ("function", "operator") and random.random() < 0.15:
            return _table(random, word, points)
        if word in ("real", "int"):
            return random.choice(_CONSTANTS.get(name, _SMALL) if word == "real" else (1, 2))
        return {"vector": vector, "matrix": matrix, "function": function, "operator": operator, "set": a_set}[word](
            random, dim
        )

    return one


def _on_paths(random, word, one):
    """An element is its own draw with a sign; or such a draw whose size depends on the past; or anything."""
    style, known = random.choice(["own", "own", "past", "any"]), {}

    def element(time, path):
        seen = {"own": (), "past": path[: max(0, time - 1)], "any": path}[style]
        value, coin = known.setdefault((time, seen), one()), path[time - 1]
        if word == "int":
            return value if style == "any" else 1 + (coin + sum(seen)) % 2
        return value if coin else _negated(value)

    return element


def _negated(value):
    return list(map(_negated, value)) if isinstance(value, list) else str(-Fraction(value))


def _family(spans, one, follows, path, time=0):
    if not spans:
        return "=" if follows and time else one(time, path)
    return [_family(spans[1:], one, follows, path, at) for at in spans[0]]
