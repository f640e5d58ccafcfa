"""Text to an unchecked tree, by a grammar. Nothing that a user types is ever executed."""

from dataclasses import replace
from fractions import Fraction
from functools import cache, lru_cache
from itertools import pairwise
from typing import Any, cast

from lark import Lark, Token, Transformer, UnexpectedCharacters, UnexpectedToken, v_args

from lemmacheck.language.errors import FormulaError, Span
from lemmacheck.language.functions import FUNCTIONS
from lemmacheck.language.hints import character_hint, token_hint
from lemmacheck.language.spelling import plain_name, plain_signs
from lemmacheck.language.tree import (
    AND,
    APPLY,
    COORDINATE,
    GIVEN,
    Call,
    Definition,
    Element,
    Expr,
    Formula,
    Kind,
    Lambda,
    Name,
    Number,
    Range,
    Reduce,
)

MAX_LENGTH = 20_000
MAX_DEPTH = 200
MAX_DIGITS = 4_000
MAX_EXPONENT = 10_000

_SYNONYMS = {"==": "=", "≤": "<=", "≥": ">=", "≠": "!=", "**": "^", "ln": "log", "∈": "in"}
_WORDS = (*FUNCTIONS, "sum", "prod", "min", "max", "diff", "forall", "ln", "neg", "e", "inf")


def parse_formula(text: str) -> Formula:
    return _formula(_parse(text, "formula"), (len(text), len(text) + 1))


def parse_definition(text: str) -> Definition:
    return cast(Definition, _parse(text, "definition"))


def parse_expression(text: str) -> Expr:
    return cast(Expr, _parse(text, "sum"))


def parse_declaration(text: str) -> tuple[str, tuple[tuple[Expr, Expr], ...]]:
    """The type of a variable, and the bounds of each index if it is a family."""
    return cast(tuple[str, tuple[tuple[Expr, Expr], ...]], _parse(text, "declaration"))


def as_expression(written: Formula | Expr) -> Expr:
    """A formula as one node, whose value is its truth."""
    if not isinstance(written, Formula):
        return written
    pairs = zip(written.relations, pairwise(written.terms), strict=True)
    links = [Call(relation.replace("in", "∈"), sides, span=_span(*sides)) for relation, sides in pairs] or written.terms
    node = links[0] if len(links) == 1 else Call(AND, tuple(links), span=_span(*links))
    for over in reversed(written.ranges):
        node = Reduce("forall", over, node, span=node.span)
    return limit_depth(node)


def limit_depth(node: Expr) -> Expr:
    if node.depth > MAX_DEPTH:
        raise FormulaError(f"nested more than {MAX_DEPTH} operations deep", advice="Write long sums with sum(...).")
    return node


@lru_cache(maxsize=4096)  # every claim about a setting repeats that setting's text
def _parse(text: str, start: str) -> Any:
    if len(text) > MAX_LENGTH:
        raise FormulaError(f"{len(text):,} characters long; the limit is {MAX_LENGTH:,}")
    try:
        return _parser().parse(plain_signs(text), start=start)
    except UnexpectedCharacters as error:
        at = error.pos_in_stream or 0
        raise FormulaError(f"unexpected character {text[at]!r}", (at, at + 1), character_hint(text, at)) from None
    except UnexpectedToken as error:
        ended = error.token.type == "$END"
        span = (len(text), len(text) + 1) if ended else _span(error.token)
        cause = "the formula ends too soon" if ended else f"unexpected `{text[slice(*span)]}`"
        raise FormulaError(cause, span, token_hint(text, span, set(error.accepts or error.expected))) from None


@cache
def _parser() -> Lark:
    starts = ["formula", "definition", "declaration", "sum"]
    return Lark.open("grammar.lark", rel_to=__file__, parser="lalr", start=starts, transformer=_Build())


def _span(*parts: Token | Expr) -> Span:
    spans = [(p.start_pos or 0, p.end_pos or 0) if isinstance(p, Token) else p.span or (0, 0) for p in parts]
    return spans[0][0], spans[-1][1]


def _formula(written: Formula | Expr, end: Span) -> Formula:
    """Only a call can stand without a relation, since it may be a property."""
    if isinstance(written, Formula):
        return written
    if isinstance(written, Call) and written.function.isidentifier() and written.function not in _WORDS:
        return Formula((), (written,), ())
    raise FormulaError("the formula ends too soon", end, "Expected a relation such as `<=`.")


def _bound(written: Expr) -> str:
    if not isinstance(written, Name):
        raise FormulaError("only a plain name can be bound here", written.span, "Write it as in sum(i=1..n, a[i]).")
    return written.name


def _for_each(names: tuple[str, ...], kind: Kind, inner: Formula, span: Span, *within: Expr) -> Formula:
    node = as_expression(inner)
    for name in reversed(names):
        node = limit_depth(Call("forall", (Lambda(Name(name, kind=kind), node), *within), span=span))
    return Formula((), (node,), ())


def _word(token: Token) -> str:
    """A name or a sign, in the one spelling that the tree uses."""
    if token.type != "NAME":
        return _SYNONYMS.get(token, str(token))
    if token.startswith("`"):  # the quotes stay part of the name, unless it needs none
        bare = token[1:-1]
        return bare if bare.isascii() and bare.isidentifier() and bare not in _WORDS else str(token)
    if not (name := plain_name(str(token))).isascii():
        raise FormulaError(f"`{token}` is not a name", _span(token), "Spell it in Latin letters.")
    return name


@v_args(inline=True)
class _Build(Transformer[Token, Any]):
    def number(self, token: Token) -> Expr:
        exponent = token.lower().partition("e")[2] or "0"
        if len(token) > MAX_DIGITS or abs(int(exponent)) > MAX_EXPONENT:
            limits = f"A literal has at most {MAX_DIGITS:,} digits and an exponent of at most {MAX_EXPONENT:,}."
            raise FormulaError("this number is too large to work with", _span(token), limits)
        return Number(Fraction(token), text=str(token), span=_span(token))

    def name(self, token: Token) -> Expr:
        return Name(_word(token), span=_span(token))

    def element(self, name: Token, *rest: Any) -> Expr:
        index = rest[0] if len(rest) == 2 else Call(",", rest[:-1], span=_span(*rest[:-1]))
        return limit_depth(Element(_word(name), index, span=_span(name, rest[-1])))

    def coordinate(self, *parts: Any) -> Expr:
        return limit_depth(Call(COORDINATE, parts[:-1], span=_span(*parts)))

    def application(self, function: Expr, argument: Expr, close: Token) -> Expr:
        return limit_depth(Call(APPLY, (function, argument), span=_span(function, close)))

    def call(self, name: Token, *rest: Any) -> Expr:
        args = tuple(map(as_expression, rest[:-1]))
        return limit_depth(Call(_SYNONYMS.get(name, _word(name)), args, span=_span(name, rest[-1])))

    def conditional(self, name: Token, body: Formula | Expr, bar: Token, time: Expr, close: Token) -> Expr:
        return self.call(name, Call(GIVEN, (as_expression(body), time), span=_span(bar)), close)

    def reduce(self, name: Token, over: Range, body: Expr, close: Token) -> Expr:
        return limit_depth(Reduce(_word(name), over, body, span=_span(name, close)))

    def binary(self, left: Expr, operator: Token, right: Expr) -> Expr:
        return limit_depth(Call(_word(operator), (left, right), span=_span(left, right)))

    def negative(self, sign: Token, operand: Expr) -> Expr:
        return limit_depth(Call("neg", (operand,), span=_span(sign, operand)))

    def positive(self, _sign: Token, operand: Expr) -> Expr:
        return operand

    def bracketed(self, inside: Expr, _close: Token) -> Expr:
        return inside

    def range(self, index: Expr, _equals: Token, lo: Expr, hi: Expr) -> Range:
        return Range(_bound(index), lo, hi)

    def chain(self, *parts: Any) -> Formula:
        return Formula((), parts[::2], tuple(map(_word, parts[1::2])))

    def listed(self, *terms: Expr) -> Expr:
        return Call(",", terms, span=_span(*terms))

    def opening(self, bracket: Token) -> Token:
        return bracket

    def interval(self, opening: Token, lo: Expr, hi: Expr, closing: Token) -> Expr:
        return Call(opening + closing, (lo, hi), span=_span(opening, closing))

    def finite(self, *members: Expr) -> Expr:
        return Call("{}", members, span=_span(*members))

    def bound(self, *names: Expr) -> tuple[str, ...]:
        return tuple(map(_bound, names))

    def forall_of_type(self, word: Token, names: tuple[str, ...], kind: Token, inner: Any, close: Token) -> Formula:
        if kind not in (Kind.VECTOR, Kind.REAL):
            advice = "Write forall(u: vector, ...), forall(s: real, ...) or forall(i=1..n, ...)."
            raise FormulaError(f"`forall` cannot range over `{kind}`", _span(kind), advice)
        return _for_each(names, Kind(kind), _formula(inner, _span(close)), _span(word, close))

    def forall_in(self, word: Token, names: tuple[str, ...], _in: Token, within: Expr, *rest: Any) -> Formula:
        inner, close = rest
        return _for_each(names, Kind.VECTOR, _formula(inner, _span(close)), _span(word, close), within)

    def forall(self, _word: Token, over: Range, written: Formula | Expr, close: Token) -> Formula:
        inner = _formula(written, _span(close))
        if len(inner.ranges) >= MAX_DEPTH:
            raise FormulaError(f"nested more than {MAX_DEPTH} operations deep")
        return replace(inner, ranges=(over, *inner.ranges))

    def define_name(self, name: Token, _equals: Token, body: Expr) -> Definition:
        return Definition(_word(name), body)

    def define_elements(self, name: Token, *rest: Any) -> Definition:
        *across, at, _close, _equals, body = rest
        return Definition(_word(name), body, at=at, across=across[0] if across else None)

    def define_function(self, name: Token, *rest: Any) -> Definition:
        return Definition(_word(name), rest[-1], parameters=tuple(map(_word, rest[:-3])))

    def bounds(self, lo: Expr, hi: Expr) -> tuple[Expr, Expr]:
        return lo, hi

    def declaration(self, *parts: Any) -> tuple[str, tuple[tuple[Expr, Expr], ...]]:
        words = [part for part in parts if isinstance(part, Token) and part.type == "NAME"]
        return " ".join(words), tuple(part for part in parts if isinstance(part, tuple))
