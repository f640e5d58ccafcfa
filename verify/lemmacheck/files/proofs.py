"""A derivation as JSON: a table of terms and a table of steps, in which an entry refers to earlier ones by number."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Element, Expr, Kind, Lambda, Name, Number, Range, Reduce, number
from lemmacheck.trusted.replay.steps import Derivation, Rejected, Step

MAX_SIZE = 2_000_000  # of a term, written out


def derivation_json(proof: Derivation) -> dict[str, Any]:
    terms: dict[tuple[Any, ...], int] = {}
    steps: dict[tuple[Any, ...], int] = {}
    seen: dict[int, int] = {}  # by identity, since equal trees may differ in their kinds

    def term(node: Expr) -> int:
        if id(node) not in seen:
            match node:
                case Number(value):
                    entry: tuple[Any, ...] = "number", hex(value.numerator), hex(value.denominator)
                case Name(name):
                    entry = "name", name, node.kind.value
                case Element(sequence, index):
                    entry = "element", sequence, node.kind.value, term(index)
                case Call(function, args):
                    entry = "call", function, node.kind.value, *map(term, args)
                case Reduce(function, over, body):
                    entry = "range", function, over.index, term(over.lo), term(over.hi), term(body)
                case Lambda(parameter, body):
                    entry = "function", term(parameter), term(body)
            seen[id(node)] = terms.setdefault(entry, len(terms))
        return seen[id(node)]

    def step(each: Step) -> int:
        if id(each) not in seen:
            ranges = tuple((over.index, term(over.lo), term(over.hi)) for over in each.shows.ranges)
            shows = ranges, term(each.shows.left), each.shows.relation, term(each.shows.right)
            entry = each.rule, each.name, shows, tuple(map(term, each.terms)), tuple(map(step, each.needs))
            seen[id(each)] = steps.setdefault(entry, len(steps))
        return seen[id(each)]

    sides, last = list(map(step, proof.sides)), step(proof.last)
    return {"terms": _lists(tuple(terms)), "steps": _lists(tuple(steps)), "sides": sides, "last": last}


def _lists(entry: Any) -> Any:
    return list(map(_lists, entry)) if isinstance(entry, tuple) else entry


def read_derivation(written: Mapping[str, Any]) -> Derivation:
    terms, steps = list[Expr](), list[Step]()
    try:
        for entry in written["terms"]:
            terms.append(_term(entry, terms))
            if terms[-1].size > MAX_SIZE:
                raise Rejected("a term of the proof is too large")
        for rule, name, (ranges, left, relation, right), at, needs in written["steps"]:
            over = tuple(Range(_text(index), terms[lo], terms[hi]) for index, lo, hi in ranges)
            shows = Link(over, terms[left], _text(relation), terms[right])
            steps.append(
                Step(_text(rule), shows, tuple(terms[k] for k in at), tuple(steps[k] for k in needs), _text(name))
            )
        return Derivation(steps[written["last"]], tuple(steps[k] for k in written["sides"]))
    except (KeyError, IndexError, TypeError, ValueError, ZeroDivisionError):
        raise Rejected("the proof is damaged") from None


def _term(entry: list[Any], terms: list[Expr]) -> Expr:
    match entry:
        case "number", str(top), str(bottom):
            return number(Fraction(int(top, 16), int(bottom, 16)))
        case "name", str(name), kind:
            return Name(name, kind=Kind(kind))
        case "element", str(sequence), kind, index:
            return Element(sequence, terms[index], kind=Kind(kind))
        case "call", str(function), kind, *args:
            return Call(function, tuple(terms[k] for k in args), kind=Kind(kind))
        case "range", str(function), str(index), lo, hi, body:
            return Reduce(function, Range(index, terms[lo], terms[hi]), terms[body])
        case "function", parameter, body if isinstance(variable := terms[parameter], Name):
            return Lambda(variable, terms[body])
    raise ValueError


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise TypeError
    return value
