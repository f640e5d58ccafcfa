"""Seeded claims, and the points at which to try them.

Most start as an instance of a true law, so that the prover gets far. Then they are spoilt, and the fault may be hidden
at one integer, the *key*, which only this file knows. `needle` is 1 there and 0 at every other integer.
"""

import re
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from random import Random

from . import chance, laws
from .arithmetic import Missing, Unclear, is_exact, whole
from .plain import Run, Written, links, parse
from .terms import RELATIONS, Writer

KEY = -271_828
NEEDLE = f"needle = max(0, 1 - abs(key*key*key + 5*key + {-(KEY**3) - 5 * KEY}))"

_AWKWARD = [Fraction(text) for text in (0, 0, 1, 1, -1, 2, -2, "1/2", "1/2", "3/2", "-1/3", 4, "1/9")]
_HYPOTHESES = [
    *("x > 0", "x >= 0", "y != 0", "x < y", "x = y", "n >= 1", "n >= 1", "n >= 0", "1 <= m <= n", "x, y > 0"),
    *("x in (0, 1]", "y in [0, inf)", "y in (-inf, 2)", "m in {-1, 0, 2}"),
    *(f"forall(i=1..n, {text})" for text in ("a[i] > 0", "a[i] >= 0", "a[i] <= b[i]", "a[i] = x", "x > 0")),
]
# Nearly true by their form, so that the outcome turns on domains, signs and empty ranges.
_FORMS = ["A = A", "A >= 0", "A > 0", "A ? A", "A ? 0", "A ? B", "A + B ? A", "A*B ? 0", "A*B/B ? A", "A ? B ? A"]
_RANDOM = {
    chance.MARTINGALE: ["dual(Z[1])", "dual(Z[n])", "dot(Z[1], h)", "dot(Z[n], X)", "norm(X)", "dot(Z[1], Z[n])"],
    chance.NOISY: ["dual(g[1])", "dual(M[T])", "dot(g[T], h)", "dot(g[1] - M[1], h)", "dot(g[1], M[1])"],
}
_HOLE = re.compile(r"\b[ABCNKPQ]\b|\b([UW])\(([^()]*)\)")
_RELATION = re.compile(r" (<=|>=|!=|<|>|=) ")


def draw(seed):
    """A claim, and whether it is to be typed without its declarations."""
    random = Random(seed)
    (family,) = random.choices([_lawful, _wild, _derivative, _cited, _of_chance], [53, 26, 4, 14, 3])
    claim = _declared(family(random))
    return replace(claim, id=f"seed-{seed}"), not (claim.let or claim.about or claim.uses) and random.random() < 0.3


def points(claim, seed, count):
    """Inputs made of awkward numbers, at the key. An equation for a variable is met by solving it."""
    random = Random(f"points {seed}")
    for _ in range(count):
        values = random.choice([_AWKWARD, [x for x in _AWKWARD if x > 0], random.sample(_AWKWARD, 2)])

        def numbers(count, values=values):
            return tuple(random.choices(values, k=count))

        input = chance.inputs(claim.about, random, numbers) if claim.about else {}
        for name, kind in claim.vars.items():
            size = KEY if name == "key" else random.choice([-2, -1, 0, 0, 1, 1, 1, 2, 2, 3])
            input |= {name: {"int": size, "real": numbers(1)[0], "vector": numbers(1)}.get(kind, ())}
        with suppress(Missing, Unclear):
            bare = Run(Written("", about=claim.about), input)
            for name, kind in claim.vars.items():
                if "[" in kind:
                    lo, hi = (whole(bare.value(end, {})) for end in parse(kind).slice.elts)
                    input[name] = numbers(min(hi - lo + 1, 50)) if hi - lo < 50 else None
            if None not in input.values():
                yield _solved(claim, input)


def _solved(claim, input):
    for text in claim.given:
        if (found := re.fullmatch(r"(\w+)(\[1\])? = .*", text)) and claim.vars.get(found[1]) in ("real", "real[1..1]"):
            value = Run(claim, input).attempt(links(text)[0][3], {})
            input |= {found[1]: (value,) if found[2] else value} if is_exact(value) else {}
    return input


def _lawful(random):
    show, given = random.choice(random.choice([laws.NUMBERS, laws.NUMBERS, laws.RANGES]))
    return _spoilt(random, Written(show, given=given), _fillings(random, show))


def _wild(random):
    writer = Writer(random, odd=random.choice([0.03, 0.2]))
    let = list(writer.definitions()) if writer.chance(0.5) else []
    given = random.sample(_HYPOTHESES, random.randint(1, 5)) + [writer.formula(1)] * writer.chance(0.2)
    bound = ("i",) * writer.chance(0.2)
    sides = {letter: writer.expression(random.choice([1, 2]), bound) for letter in "AB"}
    show = _filled(re.sub(r"\?", lambda _: random.choice(RELATIONS), random.choice(_FORMS)), sides)
    return _hidden(random, Written(f"forall(i=1..n, {show})" if bound else show, given=given, let=let))


def _derivative(random):
    writer = Writer(random, "smooth", ("x", "x", "x", "y"), ())
    f, g = (writer.expression(depth, reductions=("sum",) * writer.chance(0.3)) for depth in (2, 1))
    rule = f"diff(({f})*({g}), x) = diff({f}, x)*({g}) + ({f})*diff({g}, x)"
    show = random.choice([rule, f"diff({f}, x) {random.choice(RELATIONS)} {random.choice(['0', g])}"])
    return Written(show, given=random.sample(["x > 0", "y > 0", "x in (0, 1)", "y != 0"], 2))


def _cited(random):
    show, given = random.choice(random.choice([laws.NUMBERS, laws.RANGES]))
    # The premise's names are the claim's too, though seldom for the same sort of thing.
    numbers = dict(zip("ABCNK", random.sample(["x", "y", "n", "m", "z", "T"], 5), strict=True))
    sequences = dict(zip("UW", random.sample(["a", "b", "g", "M"], 2), strict=True))
    kinds = {name: "int" if letter in "NK" else "real" for letter, name in numbers.items()}
    kinds |= dict.fromkeys(sequences.values(), f"real[1..{numbers['N']}]")
    own = numbers | {letter: f"{name}[#]" for letter, name in sequences.items()}
    premise = _declared(_instance(Written(show, given=given, id="premise"), own), kinds)
    if random.random() < 0.07:
        vectors = {"U": "dot(g[#], h)", "W": "dual(M[#])", "N": "T", "K": "1", **_random_fillings(random, chance.NOISY)}
        claim = _instance(Written(show, given=given), vectors)
        return _in_setting(replace(claim, uses=[premise]), chance.NOISY)
    if random.random() < 0.3 and (found := re.fullmatch(r"forall\((\w)=(\w+)\.\.(\w+), (?!forall)(.*)\)", show)):
        show, given = re.sub(rf"\b{found[1]}\b", "C", found[4]), [*given, f"{found[2]} <= C <= {found[3]}"]
    return replace(_spoilt(random, Written(show, given=given), _fillings(random, show)), uses=[premise])


def _of_chance(random):
    setting, (show, given) = random.choice([chance.MARTINGALE] * 2 + [chance.NOISY]), random.choice(laws.CHANCE)
    fillings = _random_fillings(random, setting)
    claim = _instance(Written(show, given=given), fillings)
    if random.random() < 0.6 and (means := [n for n in _calls(claim.show) if n.startswith("E(")]):
        claim = _named(random, claim, random.choice(means), setting)
    elif random.random() < 0.5:  # what is true of every run, or of a fixed number, is taken of this run
        confused = [re.sub(r"\bE\(", "(", text) for text in claim.given]
        claim = _instance(Written(show, given=confused), fillings | {"A": random.choice([fillings["Q"], "u"])})
    return _in_setting(_hidden(random, claim), setting)


def _named(random, claim, mean, setting):
    """The premise gives a random term a name. The claim has that name too, and may know it only on this run."""
    definition = f"V[1] = {mean[2:-1]}"
    named = replace(claim, show=claim.show.replace(mean, "E(V[1])"))
    premise = _declared(_in_setting(replace(named, let=[definition], id="premise"), setting))
    way = {"let": [definition]} if random.random() < 0.3 else {"given": [*claim.given, definition]}
    return replace(named, uses=[premise], **way)


def _in_setting(claim, setting):
    return replace(claim, about=setting, given=[*chance.NARROWING[setting], *claim.given])


def _random_fillings(random, setting):
    P, Q = random.sample(_RANDOM[setting], 2)
    return {"P": P, "Q": Q, "A": "u", "B": random.choice([Q, "1"]), "C": P}


def _fillings(random, law):
    """A term for each letter of a law. An `@` in an integer's stands for one that may be spoilt."""
    writer = Writer(random, random.choice(["ring", "ring", "rational", "any"]), odd=0.03)
    writer.sequences *= writer.chance(0.2)
    fillings = {letter: writer.expression(random.choice([0, 0, 1, 1, 2])) for letter in "ABC"}
    writer.sequences = ["a", "b"]
    fillings |= {letter: writer.expression(random.choice([0, 1]), ("#",), ()) for letter in "UW"}
    for letter in "NK":
        shape, reduction = random.choice(["@*j", "@ + j", "abs(@ - j)"]), random.choice(["sum", "prod", "min", "max"])
        simple = random.choice(["@", "@", "@ + 1", "abs(@)", "2*@", "min(@, 2)"])
        fillings[letter] = simple if ".." in law or writer.chance(0.5) else f"{reduction}(j=1..max(1, m), {shape})"
    return fillings


def _spoilt(random, law, fillings):
    """An instance of the law, which has lost a condition, a tie or an integer about half of the time."""
    roll, given, integers = random.random(), list(law.given), {"N": "n", "K": "m"}
    if roll < 0.35 and given:
        condition = given.pop(random.randrange(len(given)))
        weaker = [_RELATION.sub(r" \1= ", condition)] * bool(re.search(" [<>] ", condition))
        looser = re.sub(" (>=?) ", r" + 9*needle \1 ", re.sub(" (<=?) ", r" - 9*needle \1 ", condition))
        given += random.choice([[], weaker, [looser]])
    elif roll < 0.42:
        law = replace(law, show=_RELATION.sub(lambda _: f" {random.choice(RELATIONS)} ", law.show, count=1))
    elif roll < 0.8 and (letters := re.findall(r"\b[NK]\b", law.show)):
        integers[random.choice(letters)] = random.choice(["half", "half", "x"])
    whole_ones = {letter: fillings[letter].replace("@", name) for letter, name in integers.items()}
    claim = _instance(replace(law, given=given), fillings | whole_ones)
    if random.random() < (0.05 if integers == {"N": "n", "K": "m"} else 0.7):
        letter = random.choice([letter for letter in "NK" if integers[letter] not in "nm"] or "N")
        claim = _with_decoy(claim, fillings[letter], integers[letter])
    return _hidden(random, claim)


def _with_decoy(claim, term, value):
    """Add 0, as an empty sum in which the term stands with an index for the value. Nothing may be learnt there."""
    decoy = f"sum(t=1..-abs(floor({value})), sum(s={value}..{value}, {term.replace('@', 's')}))"
    return claim if "forall" in claim.show else replace(claim, show=f"{decoy} + {claim.show}")


def _hidden(random, claim):
    """Half of the time, an inequality is made true everywhere but at the key."""
    sides = _RELATION.split(claim.show)
    if len(sides) != 3 or sides[1] not in ("<=", ">=") or re.search(r"forall|O\(", claim.show) or random.random() < 0.5:
        return claim
    smaller, larger = sides[::2] if sides[1] == "<=" else sides[::-2]
    return replace(claim, show=f"{smaller} <= {larger} + (1 - needle)*abs({smaller} - ({larger}))")


def _instance(law, fillings):
    return replace(law, show=_filled(law.show, fillings), given=[_filled(text, fillings) for text in law.given])


def _filled(text, fillings):
    def filling(found):
        term = fillings[found[1]].replace("#", f"({_filled(found[2], fillings)})") if found[1] else fillings[found[0]]
        return term if term.isalnum() else f"({term})"

    return _HOLE.sub(filling, text)


def _calls(text):
    for start in (found.start() for found in re.finditer(r"\b\w+\(", text)):
        ends = (end + 1 for end in range(start, len(text)) if text[end] == ")")
        yield next(text[start:end] for end in ends if text.count("(", start, end) == text.count(")", start, end))


def _declared(claim, kinds=None):
    """With the definitions and the variables that its text mentions, and no others."""
    text, let = " ".join([claim.show, *claim.given, *claim.let]), list(claim.let)
    let[:0] = ["half = m + needle/2"] * ("half" in text)
    let[:0] = [NEEDLE] * ("half" in text or "needle" in text)
    if kinds is None:
        kinds = {"u": "real", "h": "vector", "V": "real[1..1]"} if claim.about else dict(Writer.VARIABLES)
        kinds |= {"key": "int"}
    used = set(re.findall(r"\w+", " ".join([text, *let]))) - {re.match(r"\w+", definition)[0] for definition in let}
    used.update(*(re.findall(r"\w+", kinds[name]) for name in used & kinds.keys()))
    return replace(claim, let=let, vars={name: kind for name, kind in kinds.items() if name in used})
