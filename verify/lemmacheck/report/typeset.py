"""A claim's mathematics and inputs, as markup for the page.

A checked statement has its definitions written out, so what is set here is the text that the author typed.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import MAX_EMAX, MIN_EMIN, Inexact
from decimal import Context as Decimals
from fractions import Fraction
from functools import lru_cache
from itertools import groupby

from markupsafe import Markup, escape

from lemmacheck.language.claim import Claim, Context, Draft
from lemmacheck.language.parser import parse_definition, parse_formula
from lemmacheck.language.statement import Link, Value
from lemmacheck.language.tree import Name
from lemmacheck.report.preamble import context_in_use, meanings, scope
from lemmacheck.report.scales import SUPERSCRIPTS, raised
from lemmacheck.report.witness.phrases import Phrase
from lemmacheck.typeset import notation
from lemmacheck.typeset.boxes import Box
from lemmacheck.typeset.declarations import declarations
from lemmacheck.typeset.lines import lines
from lemmacheck.typeset.mathml import box_mathml, mathml
from lemmacheck.typeset.scope import DEFAULTS, Scope, order

_DECIMAL_DIGITS = 20
_FRACTION_DIGITS = 9
_LONGEST_SEQUENCE = 12
_ELEMENT = re.compile(r"(?<![\w-])([^\W\d_])(?:\[([\w*+-]{1,5})\]|(?:(0)|_([^\W_]))(?![\w-]|\.\w))")
_POWER = re.compile(r"(?<=[\w)|>])\^(\d+)(?!\w|\.\d)")


@dataclass(frozen=True)
class Preamble:
    """What stands before a statement: its variables, definitions and hypotheses."""

    variables: tuple[Markup, ...]
    definitions: tuple[Markup, ...]
    hypotheses: tuple[Markup, ...]

    def news(self, original: "Preamble") -> list[Markup]:
        """The definitions and hypotheses that `original` lacks, if they are few enough to stand out."""
        old = original.definitions + original.hypotheses
        new = [line for line in self.definitions + self.hypotheses if line not in old]
        return new if len(new) <= 3 else []


def statement_lines(draft: Draft) -> list[Markup]:
    """A line for each link."""
    return [_markup(line) for line in lines(parse_formula(draft.show), scope(draft))]


def statement_meanings(claim: Claim) -> list[Markup | None]:
    return [_markup(box) if box else None for box in meanings(claim)]


def claim_preamble(draft: Draft) -> Preamble:
    return preamble(context_in_use(draft), scope(draft), bool(draft.about))


def preamble(context: Context, names: Scope = DEFAULTS, in_setting: bool = True) -> Preamble:
    return Preamble(
        tuple(map(_markup, declarations(context.vars, in_setting))),
        tuple(filter(None, (_definition(text, names) for text in context.let))),
        tuple(_hypothesis(text, names) for text in context.given),
    )


def relation(link: Link) -> str:
    return notation.RELATIONS[order(link.relation, link.left, link.right)]


def prose(text: str) -> Markup:
    """A note, with its x[t], G0 and D_U lowered and its D^2 raised."""
    return Markup(_POWER.sub(r"<sup>\1</sup>", _ELEMENT.sub(r"\1<sub>\2\3\4</sub>", str(escape(text)))))


def tick(label: str) -> Markup:
    """An exponent in raised digits of the text's own font, which may lack superscript characters."""
    base = label.rstrip(SUPERSCRIPTS)
    if base == label:
        return escape(label)
    exponent = label[len(base) :].translate(str.maketrans(SUPERSCRIPTS, "−0123456789"))
    return Markup('{}<tspan dy="-9" font-size="16">{}</tspan>').format(base, exponent)


def places(wheres: Iterable[str]) -> str:
    """As in: Theorems 3.1, 3.2, Lemma A.1."""
    phrases = []
    for kind, group in groupby(wheres, key=lambda where: where.split()[0]):
        numbers = [where.split()[1] for where in group]
        plural = f"{kind[:-1]}ies" if kind.endswith("y") else f"{kind}s"
        phrases.append(f"{plural if len(numbers) > 1 else kind} {', '.join(numbers)}")
    return ", ".join(phrases)


def name(text: str) -> Markup:
    return Markup(mathml(Name(text)))


def phrase(parts: Phrase) -> Markup:
    return Markup().join(printed(part) if isinstance(part, str) else Markup(mathml(part)) for part in parts)


def printed(text: str) -> str:
    """Numbers as a journal has them: -1e-05 is −10⁻⁵."""

    def power(found: re.Match[str]) -> str:
        return f"{'' if found[1] == '1' else f'{found[1]}×'}10{raised(int(found[2].replace('−', '-')))}"

    return re.sub(r"-(?=[\d∞])", "−", re.sub(r"([\d.]+)e([-−+]?\d+)", power, text))


def value(given: Value) -> str:
    """Exact, unless it is too long to read: then `≈` marks a rounded number and `…` the entries left out."""
    if not isinstance(given, tuple):
        return _number(Fraction(given))
    if len(given) <= _LONGEST_SEQUENCE:
        return f"({', '.join(map(_number, given))})"
    return f"({', '.join([*map(_number, given[:5]), '…', *map(_number, given[-2:])])}), {len(given):,} entries"


def _number(exact: Fraction) -> str:
    wide = Decimals(prec=_DECIMAL_DIGITS, Emax=MAX_EMAX, Emin=MIN_EMIN)
    decimal = wide.divide(exact.numerator, exact.denominator).normalize(wide)
    spellings = [] if wide.flags[Inexact] else [format(decimal, "f" if -6 < decimal.adjusted() < 9 else "e")]
    if max(abs(exact.numerator), exact.denominator) < 10**_FRACTION_DIGITS:
        spellings.append(str(exact))
    return min(spellings, key=len, default=f"≈{decimal:.7g}").replace("-", "−")


# Many claims share a context, so each line of one is read once.
@lru_cache(maxsize=1024)
def _definition(text: str, names: Scope) -> Markup:
    box = notation.definition(parse_definition(text), names)
    return Markup() if notation.says_nothing(box) else _markup(box)


@lru_cache(maxsize=1024)
def _hypothesis(text: str, names: Scope) -> Markup:
    return _markup(notation.formula(parse_formula(text), names))


def _markup(box: Box) -> Markup:
    return Markup(box_mathml(box))
