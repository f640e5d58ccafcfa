"""Text to an unchecked tree, by a grammar. Nothing that a user types is ever executed."""

from dataclasses import replace
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any, cast

from lark import Lark, Token, Transformer, UnexpectedCharacters, UnexpectedToken, v_args

from lemmacheck.language.errors import FormulaError, Span
from lemmacheck.language.functions import FUNCTIONS
from lemmacheck.language.hints import character_hint, token_hint
from lemmacheck.language.spelling import plain_name, plain_signs
from lemmacheck.language.tree import Call, Definition, Element, Expr, Formula, Name, Number, Range, Reduce

MAX_LENGTH = 20_000
MAX_DEPTH = 200
MAX_DIGITS = 4_000
MAX_EXPONENT = 10_000

_SYNONYMS = {"==": "=", "≤": "<=", "≥": ">=", "≠": "!=", "**": "^", "ln": "log", "∈": "in"}
_WORDS = (*FUNCTIONS, "sum", "prod", "min", "max", "diff", "forall", "ln", "neg", "e", "inf")


def parse_formula(text: str) -> Formula:
    return cast(Formula, _parse(text, "formula"))


def parse_definition(text: str) -> Definition:
    return cast(Definition, _parse(text, "definition"))


def parse_expression(text: str) -> Expr:
    return cast(Expr, _parse(text, "sum"))


def parse_declaration(text: str) -> tuple[str, tuple[Expr, Expr] | None]:
    """The type of a variable, and the bounds if it is a sequence."""
    return cast(tuple[str, tuple[Expr, Expr] | None], _parse(text, "declaration"))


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

    def element(self, name: Token, index: Expr, close: Token) -> Expr:
        return limit_depth(Element(_word(name), index, span=_span(name, close)))

    def call(self, name: Token, *rest: Any) -> Expr:
        return limit_depth(Call(_SYNONYMS.get(name, _word(name)), rest[:-1], span=_span(name, rest[-1])))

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

    def range(self, index: Token, _equals: Token, lo: Expr, hi: Expr) -> Range:
        return Range(_word(index), lo, hi)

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

    def forall(self, over: Range, inner: Formula, _close: Token) -> Formula:
        if len(inner.ranges) >= MAX_DEPTH:
            raise FormulaError(f"nested more than {MAX_DEPTH} operations deep")
        return replace(inner, ranges=(over, *inner.ranges))

    def define_name(self, name: Token, _equals: Token, body: Expr) -> Definition:
        return Definition(_word(name), body)

    def define_elements(self, name: Token, at: Expr | Range, _close: Token, _equals: Token, body: Expr) -> Definition:
        return Definition(_word(name), body, at=at)

    def define_function(self, name: Token, *rest: Any) -> Definition:
        return Definition(_word(name), rest[-1], parameters=tuple(map(_word, rest[:-3])))

    def declaration(self, *parts: Any) -> tuple[str, tuple[Expr, Expr] | None]:
        *words, lo, hi, _close = parts
        return " ".join(words), None if lo is None else (lo, hi)
