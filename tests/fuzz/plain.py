"""What the text of a claim says at one input, from docs/language.md alone. It imports nothing of lemmacheck.

The text is respelled until Python's `ast` can parse it, and that tree is walked. Nothing is executed.
"""

import ast
import json
import re
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, reduce
from itertools import pairwise, product

from . import chance
from .arithmetic import (
    EXTREMES,
    FUNCTIONS,
    MP,
    Missing,
    Unclear,
    add,
    divide,
    multiply,
    order,
    power,
    require,
    rounded,
    subtract,
    whole,
)

MAX_TERMS = 3_000
STEP = Fraction(1, 10**50)

_OPERATORS = {ast.Add: add, ast.Sub: subtract, ast.Mult: multiply, ast.Div: divide, ast.Pow: power}
ORDERS = {ast.Lt: [-1], ast.LtE: [-1, 0], ast.Eq: [0], ast.NotEq: [-1, 1], ast.GtE: [0, 1], ast.Gt: [1]}


@dataclass
class Written:
    """A claim as text, with the claims that it uses."""

    show: str
    vars: dict = field(default_factory=dict)
    given: list = field(default_factory=list)
    let: list = field(default_factory=list)
    about: str | None = None
    uses: list = field(default_factory=list)
    id: str = "claim"
    is_theorem: bool = False

    def toml(self):
        types = ", ".join(f'{name} = "{kind}"' for name, kind in self.vars.items())
        fields = {**vars(self), "uses": [premise.id for premise in self.uses]}
        lines = [f"{key} = {json.dumps(fields[key])}" for key in ("id", "about", "given", "let", "uses") if fields[key]]
        own = "\n".join(["[[claim]]", *lines, f"vars = {{ {types} }}", f'show = "{self.show}"', ""])
        return "\n".join([*(premise.toml() for premise in self.uses), own])


@cache
def parse(text):
    """A range `i=lo..hi` becomes the set `{i}` followed by its two ends, and a `forall` without one is `every`."""
    text = re.sub(r"forall\(([\w, ]+)(?::| in) ", r"every([\1], ", text).replace("if(", "if_(").replace(" |", ",")
    text = re.sub(r"(\w+)=", r"{\1}, ", text).replace("..", ", ").replace("^", "**").replace(" = ", " == ")
    text = re.sub(r"\b\d+(\.\d+(e[-+]?\d+)?|e[-+]?\d+)", r"'\g<0>'", text)  # a float would lose digits
    return ast.parse(text, mode="eval").body


@cache
def _names(node):
    return {part.id for part in ast.walk(node) if isinstance(part, ast.Name)}


def _is_ranged(parts):
    return bool(parts) and isinstance(parts[0], ast.Set)


@cache
def links(text):
    """Each relation that a formula stands for, as (ranges, left, orders, right)."""
    if found := re.fullmatch(r"(.+) in \{(.+)\}", text):
        return links("*".join(f"({found[1]} - {member})" for member in found[2].split(", ")) + " = 0")
    if found := re.fullmatch(r"(.+) in ([(\[])(\S+), (\S+)([)\]])", text):
        below = f"{found[3]} {'<' if found[2] == '(' else '<='} " * (found[3] != "-inf")
        return links(below + found[1] + f" {'<' if found[5] == ')' else '<='} {found[4]}" * (found[4] != "inf"))
    node, ranges = parse(text), []
    while isinstance(node, ast.Call) and node.func.id == "forall":
        ranges, node = [*ranges, node.args[:3]], node.args[3]
    *listed, chain = node.elts if isinstance(node, ast.Tuple) else [node]
    sides = zip(pairwise([chain.left, *chain.comparators]), chain.ops, strict=True)
    return [(ranges, first, ORDERS[type(op)], right) for (left, right), op in sides for first in [*listed, left]]


def _stages(pieces):
    """Sequences are computed together for as long as one so far reads one that a later piece adds to."""
    stage = []
    for position, piece in enumerate(pieces):
        stage.append(piece)
        read = set().union(*(_names(body) for _, _, body in stage))
        if read.isdisjoint(name for name, _, _ in pieces[position + 1 :]):
            yield stage
            stage = []


class Run:
    """One input, on the path that these coins pick. In `local`, a name stands for a number or for (tree, local)."""

    def __init__(self, claim, input, coins=None):
        self.claim, self.input, self.terms, self.hidden, self.is_smooth = claim, input, 0, 0, True
        self.names = {name: Fraction(x) for name, x in input.items() if not isinstance(x, tuple)}
        self.macros, self.constants, self.faulty, self.paths, pieces = {}, [], False, None, []
        if claim.about:
            coins = coins or [int(coin > 0) for coin in input["coins"]]
            self.probability, computed = chance.run(claim.about, input, coins)
            self.names |= computed
        for name, kind in claim.vars.items():
            if "[" in kind:
                self.names[name] = dict(enumerate(input[name], whole(self.value(parse(kind).slice.elts[0], {}))))
            elif kind == "vector":
                (self.names[name],) = input[name]
        for definition in map(parse, claim.let):
            match definition.left, definition.comparators[0]:
                case ast.Name(name), body:
                    self.names[name] = body, {}
                    self.constants.append(body)
                case ast.Call(ast.Name(name), parameters), body:
                    self.macros[name] = [parameter.id for parameter in parameters], body
                case ast.Subscript(ast.Name(name), at), body:
                    self.names[name] = {}
                    pieces.append((name, at.elts if isinstance(at, ast.Tuple) else [parse("{_}"), at, at], body))
        for stage in _stages(pieces):
            self._compute(stage)

    def _compute(self, stage):
        steps = []
        for name, over, body in stage:
            try:
                steps += [(*local.values(), name, body, local) for local in self.instances(over, {})]
            except Missing:
                self.faulty = True
        for at, name, body, local in sorted(steps, key=lambda step: step[0]):
            self.names[name][at] = None if at in self.names[name] else self.attempt(body, local)
            self.faulty |= self.names[name][at] is None

    def instances(self, over, local):
        lo, hi = whole(self.value(over[1], local)), whole(self.value(over[2], local))
        self.terms += max(0, hi - lo + 1)
        if self.terms > MAX_TERMS:
            raise Unclear
        return [{**local, over[0].elts[0].id: Fraction(k)} for k in range(lo, hi + 1)]

    def attempt(self, node, local):
        try:
            return self.value(node, local)
        except Missing:
            return None

    def value(self, node, local):
        match node:
            case ast.Constant(number):
                return Fraction(number)
            case ast.Name(name) if name in local or name in self.names:
                meaning = local[name] if name in local else self.names[name]
                return self.value(*meaning) if isinstance(meaning, tuple) else meaning
            case ast.Name(name):
                return +{"pi": MP.pi, "e": MP.e}[name]
            case ast.Subscript(ast.Name(name), index):
                element = self.names[name].get(whole(self.value(index, local)))
                require(element is not None)
                return element
            case ast.UnaryOp(ast.USub(), operand):
                return -self.value(operand, local)
            case ast.BinOp(left, operator, right):
                a, b = self.value(left, local), self.value(right, local)
                self.is_smooth &= not isinstance(operator, ast.Pow) or isinstance(right, ast.Constant) or a > 1e-9
                return _OPERATORS[type(operator)](a, b)
        return self._call(node.func.id, node.args, local)

    def _call(self, name, args, local):
        if _is_ranged(args):
            terms = [self.value(args[3], inner) for inner in self.instances(args, local)]
            if name in EXTREMES:
                return EXTREMES[name](*terms)
            return reduce(add if name == "sum" else multiply, terms, Fraction(name == "prod"))
        if name in self.macros:
            parameters, body = self.macros[name]
            return self.value(body, {parameter: (arg, local) for parameter, arg in zip(parameters, args, strict=True)})
        if name == "diff":
            return self._slope(args[0], args[1].id, local)
        if name == "E":
            everyone = product((0, 1), repeat=len(self.input["coins"]))
            self.paths = self.paths or [Run(self.claim, self.input, coins) for coins in everyone]
            return reduce(add, (multiply(path.probability, path.value(args[0], local)) for path in self.paths))
        values = [self.value(arg, local) for arg in args]
        if name == "O":
            return multiply(self.hidden, *values)
        self.is_smooth &= name != "sqrt" or values[0] > 1e-9
        return (FUNCTIONS | EXTREMES | chance.FUNCTIONS_ON_A_LINE)[name](*values)

    def _slope(self, body, x, local):
        """By a central difference. At the edge of a domain the rules of `diff` decide, which are not known here."""
        self.is_smooth, at = True, self.names[x]
        self.value(body, local)
        try:
            ends = []
            for self.names[x] in (at + STEP, at - STEP):
                ends.append(rounded(self.value(body, local)))
        except Missing:
            raise Unclear from None
        finally:
            self.names[x] = at
        if not self.is_smooth:
            raise Unclear
        return (ends[0] - ends[1]) / rounded(2 * STEP)

    def truths(self, link, local):
        """True, False or None for each instance."""
        ranges, left, orders, right = link
        try:
            if ranges:
                inner = ranges[1:], left, orders, right
                return {truth for each in self.instances(ranges[0], local) for truth in self.truths(inner, each)}
            if "O" not in _names(left) | _names(right):
                return {order(self.value(left, local), self.value(right, local)) in orders}
            return {self._is_covered(*((right, left) if 1 in orders else (left, right)), orders, local)}
        except Missing:
            return {None}

    def _is_covered(self, smaller, larger, orders, local):
        """Some constant serves, unless the O(...) is 0."""
        self.hidden = 1
        with_it = self.value(larger, local)
        self.hidden = 0
        a, b = self.value(smaller, local), self.value(larger, local)
        return bool(order(with_it, b)) or (order(b, a) if 1 in orders else order(a, b)) in orders


def findings(claim, input):
    """For each link: outside, undefined, violated or satisfied. It may raise `Unclear`."""
    run, shown = Run(claim, input), links(claim.show)
    given = set()
    for link in (link for text in claim.given for link in links(text)):
        given |= run.truths(link, {})
        if False in given:
            return ["outside"] * len(shown)
    if None in given or run.faulty or any(run.attempt(constant, {}) is None for constant in run.constants):
        return ["undefined"] * len(shown)
    truths = [run.truths(link, {}) for link in shown]
    return ["undefined" if None in found else "violated" if False in found else "satisfied" for found in truths]
