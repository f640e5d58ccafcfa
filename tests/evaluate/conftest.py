"""Random statements, and a second evaluator that shares no code with the judge and remembers nothing."""

import math
import operator
from fractions import Fraction
from types import SimpleNamespace

import mpmath
import pytest

from lemmacheck.language.claim import Context, Draft, check
from lemmacheck.language.tree import Call, Element, Name, Number, Reduce
from lemmacheck.settings.catalogue import VOCABULARIES

MP = mpmath.mp.clone()
MP.dps = 150

ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
RELATIONS = {"<": [-1], "<=": [-1, 0], "=": [0], "!=": [-1, 1], ">=": [0, 1], ">": [1]}


class Missing(Exception):
    """No value."""


class Unclear(Exception):
    """Too near a tie, or too large, for 150 digits."""


def rounded(x):
    return MP.mpf(x.numerator) / x.denominator if isinstance(x, Fraction) else x


def order(a, b):
    if not (isinstance(a, Fraction) and isinstance(b, Fraction)):
        a, b = rounded(a), rounded(b)
        if abs(a - b) < 1e-80:
            raise Unclear
    return (a > b) - (a < b)


def floor(x):
    if not isinstance(x, Fraction) and abs(x - MP.nint(x)) < 1e-80:
        raise Unclear
    return Fraction(math.floor(x) if isinstance(x, Fraction) else int(MP.floor(x)))


def whole(x):
    if order(floor(x), x):
        raise Missing
    return int(x)


def power(a, b):
    sign = order(a, Fraction(0))
    if abs(b) > 50:
        raise Unclear
    if sign == 0 and order(b, Fraction(0)) < 0:
        raise Missing
    if sign < 0 or (isinstance(b, Fraction) and b.denominator == 1):
        return a ** whole(b)
    return rounded(a) ** rounded(b) if sign else Fraction(0)


def apply(function, *args):
    if any(abs(x) > 1e20 for x in args) or (function == "exp" and abs(args[0]) > 100):
        raise Unclear
    match function, args:
        case "/", (_, b) if order(b, Fraction(0)) == 0:
            raise Missing
        case "log", (a,) if order(a, Fraction(0)) <= 0:
            raise Missing
        case "+" | "-" | "*" | "/", _:
            return ARITHMETIC[function](*(args if all(isinstance(x, Fraction) for x in args) else map(rounded, args)))
        case "^", (a, b):
            return power(a, b)
        case "sqrt", (a,):
            return power(a, Fraction(1, 2))
        case "neg" | "abs", (a,):
            return -a if function == "neg" else abs(a)
        case "floor" | "ceil", (a,):
            return floor(a) if function == "floor" else -floor(-a)
        case "min" | "max", _:
            return (min if function == "min" else max)(args, key=rounded)
    return +MP.pi if function == "pi" else getattr(MP, function)(rounded(args[0]))


def indices(over, names):
    lo, hi = whole(value(over.lo, names)), whole(value(over.hi, names))
    if hi - lo > 30:
        raise Unclear
    return [{**names, over.index: Fraction(i)} for i in range(lo, hi + 1)]


def value(node, names):
    match node:
        case Number(constant):
            return constant
        case Name(name):
            return names[name]
        case Element(sequence, index):
            found = names[sequence].get(whole(value(index, names)))
            if found is None:
                raise Missing
            return found
        case Call(function, args):
            return apply(function, *(value(arg, names) for arg in args))
        case Reduce(function, over, body):
            terms = [value(body, inner) for inner in indices(over, names)]
            if not terms and function in ("min", "max"):
                raise Missing
            total = terms[0] if terms else Fraction(function == "prod")
            for term in terms[1:]:
                total = apply({"sum": "+", "prod": "*"}.get(function, function), total, term)
            return total


def attempt(node, names):
    try:
        return value(node, names)
    except Missing:
        return None


def truths(link, ranges, names):
    """True, False or None for each instance."""
    try:
        if ranges:
            return {truth for inner in indices(ranges[0], names) for truth in truths(link, ranges[1:], inner)}
        return {order(value(link.left, names), value(link.right, names)) in RELATIONS[link.relation]}
    except Missing:
        return {None}


def environment(statement, input):
    names = {name: Fraction(given) for name, given in input.items() if not isinstance(given, tuple)}
    for variable in statement.variables:
        if variable.bounds:
            names[variable.name] = dict(enumerate(input[variable.name], whole(value(variable.bounds[0], names))))
    names |= {piece.sequence: {} for piece in statement.pieces}
    for stage in statement.stages:
        steps = [(inner[p.over.index], p, inner) for p in stage for inner in indices(p.over, names)]
        for at, piece, inner in sorted(steps, key=lambda step: step[0]):
            table = names[piece.sequence]
            table[at] = None if at in table else attempt(piece.body, inner)
    return names


def findings(statement, input):
    names = environment(statement, input)
    given = {truth for link in statement.hypotheses for truth in truths(link, link.ranges, names)}
    defined = [x for piece in statement.pieces for x in names[piece.sequence].values()]
    defined += [attempt(constant, names) for constant in statement.constants]
    if False in given:
        return ["outside"] * len(statement.links)
    if None in given or any(x is None for x in defined):
        return ["undefined"] * len(statement.links)
    shown = [truths(link, link.ranges, names) for link in statement.links]
    return ["undefined" if None in found else "violated" if False in found else "satisfied" for found in shown]


def make_statement(show, given=(), let=(), about=None, **variables):
    draft = Draft("claim", show, Context(variables, tuple(given), tuple(let)), about=about)
    return check(draft, VOCABULARIES).statement


class Writer:
    """Text of random claims. Without `rough`, only operations that keep rationals rational."""

    def __init__(self, random, rough):
        self.random, self.rough, self.pick = random, rough, random.choice
        self.sequences, self.numbers, self.functions = ["a", "a", "b"], ["x", "y", "n", "m"], []

    def index(self, bound):
        usual = [*bound[-2:] * 8, *bound, "1", "n"]
        odd = [f"{self.pick(usual)} - 1", f"n + 1 - {self.pick(usual)}", "max(1, min(n, floor(2*x)))", "m"]
        odd.append(f"max(1, min(n, ceil(a[{self.pick(usual)}])))")
        return self.pick(odd if self.random.random() < 0.2 else usual)

    def range(self, bound):
        i, k = self.pick("ijk"), self.index(bound)
        spans = ["1..n", "1..n", f"1..{k}", f"{k}..n", f"1..{k} - 1", f"{k} + 1..n", f"max(1, {k} - 1)..{k}"]
        return i, f"{i}={self.pick([*spans, f'{k}..{self.index(bound)}'])}"

    def expression(self, depth, bound=()):
        def part():
            return self.expression(depth - 1, bound)

        roll = self.random.random()
        if depth <= 0 or roll < 0.1:
            element = f"{self.pick(self.sequences)}[{self.index(bound)}]"
            return self.pick([element, element, self.pick([*self.numbers, *bound]), self.pick(["0", "1", "2", "0.5"])])
        if roll < 0.4:
            i, over = self.range(bound)
            function = self.pick(["sum", "sum", "sum", "prod", "min", "max"])
            return f"{function}({over}, {self.expression(depth - 1, (*bound, i))})"
        if roll < 0.75:
            return f"({part()} {self.pick('++--**/')} {part()})"
        if roll < 0.82:
            return f"({part()})^{self.pick(['2', '3', '0', '-1', 'm', *['0.5', '(1/3)', part()] * self.rough])}"
        if roll < 0.87:
            return f"{self.pick(['min', 'max'])}({part()}, {part()})"
        rough = ["sqrt", "exp", "log", "sin", "cos", "pi*"] * self.rough
        return f"{self.pick(['abs', '-', 'floor', 'ceil', *self.functions, *rough])}({part()})"

    def formula(self, depth, bound=()):
        if self.random.random() < 0.35 and len(bound) < 3:
            i, over = self.range(bound)
            return f"forall({over}, {self.formula(depth, (*bound, i))})"
        return f"{self.expression(depth, bound)} {self.pick(list(RELATIONS))} {self.expression(depth - 1, bound)}"

    def definitions(self):
        def term():
            return self.expression(1, ("i",))

        if self.random.random() < 0.3:
            yield f"f(x) = {self.expression(2)}"
            self.functions.append("f")
        if self.random.random() < 0.4:
            step = self.pick(["S[i-1]", f"{term()}*S[i-1]", "max(S[i-1], 1)", "sum(j=0..i-1, S[j])", "P[i-1]"])
            yield from ["S[0] = x", "P[0] = 1", f"S[i=1..n] = {step} + {term()}", f"P[i=1..n] = S[i] - {term()}"]
            self.sequences += ["S", "P"]
        if self.random.random() < 0.3:
            yield f"c = {self.expression(2)}"
            self.numbers.append("c")


def random_statement(random, rough):
    writer = Writer(random, rough)
    let = list(writer.definitions())
    given = [writer.formula(1) for _ in range(random.choice([0, 0, 0, 1, 2]))]
    variables = {"n": "int", "m": "int", "x": "real", "y": "real", "a": "real[1..n]", "b": "real[0..n]"}
    return make_statement(writer.formula(3), given, let, **variables)


def random_input(random, n, m):
    def numbers(count):
        return tuple(Fraction(random.randint(-4, 12), 4) for _ in range(count))

    return {"n": n, "m": m, "x": numbers(1)[0], "y": numbers(1)[0], "a": numbers(n), "b": numbers(n + 1)}


@pytest.fixture
def statement():
    return make_statement


@pytest.fixture
def naive():
    return SimpleNamespace(findings=findings, environment=environment, attempt=attempt, Unclear=Unclear)


@pytest.fixture
def draw():
    return SimpleNamespace(statement=random_statement, input=random_input)
