"""A tree as MathML Core, which browsers set without scripts. All text is escaped."""

from html import escape

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Expr, Formula
from lemmacheck.typeset import notation
from lemmacheck.typeset.boxes import QUAD, Accent, Box, Fence, Glyph, Grid, Limits, Role, Root, Row, Scripts, Stack, row

_ACCENTS = {"bar": "‾", "tilde": "˜", "hat": "ˆ"}
_BREAKS = ("+", "−", *notation.RELATIONS.values())


def mathml(node: Expr) -> str:
    return box_mathml(notation.expression(node))


def link_mathml(link: Link) -> str:
    return box_mathml(notation.link(link))


def formula_mathml(chain: Formula) -> str:
    return box_mathml(notation.formula(chain))


def box_mathml(box: Box) -> str:
    """A run of `<math>` elements. Browsers never break a line inside one, so each summand has its own."""
    return "<wbr>".join(f"<math>{_contents(piece)}</math>" for piece in _pieces(box))


def _pieces(box: Box) -> list[Box]:
    pieces: list[list[Box]] = [[]]
    is_quantifier = False
    for item in box.items if isinstance(box, Row) else (box,):
        if item == QUAD:
            is_quantifier = True
            pieces[-1].append(item)
            pieces.append([])
        elif isinstance(item, Glyph) and item.role is Role.OPERATOR and item.text in _BREAKS and not is_quantifier:
            # The empty operand keeps the sign spaced as a binary one.
            pieces.append([row(), item])
        else:
            pieces[-1].append(item)
    return [Row(tuple(piece)) for piece in pieces if piece]


def _contents(box: Box) -> str:
    return "".join(map(_element, box.items)) if isinstance(box, Row) else _element(box)


def _element(box: Box) -> str:
    match box:
        case Glyph():
            return _glyph(box)
        case Row(items):
            return f"<mrow>{''.join(map(_element, items))}</mrow>" if items else "<mi/>"
        case Stack(top, bottom, barred):
            opening = "<mfrac>" if barred else '<mfrac linethickness="0">'
            return f"{opening}{_element(top)}{_element(bottom)}</mfrac>"
        case Grid(rows, is_cases):
            cells = ("".join(f"<mtd>{_contents(cell)}</mtd>" for cell in each) for each in rows)
            opening = '<mtable class="cases">' if is_cases else "<mtable>"
            return f"{opening}{''.join(f'<mtr>{each}</mtr>' for each in cells)}</mtable>"
        case Root(body):
            return f"<msqrt>{_contents(body)}</msqrt>"
        case Accent(base, name):
            return f'<mover accent="true">{_element(base)}<mo stretchy="false">{_ACCENTS[name]}</mo></mover>'
        case Scripts(Fence(left, body, right, tall=False), below, above):
            # As in TeX, the scripts hang on the closing bracket, whatever stands inside.
            return _element(row(Glyph(left, Role.WORD), body, Scripts(Glyph(right, Role.WORD), below, above)))
        case Scripts(base, below, above):
            tag = "msubsup" if below and above else "msub" if below else "msup"
            return f"<{tag}>{_element(base)}{_small(below, above)}</{tag}>"
        case Limits(sign, below, None):
            return f'<munder><mo lspace=".17em" rspace=".17em">{escape(sign.text)}</mo>{_small(below)}</munder>'
        case Limits(sign, below, above):
            tag = "msubsup" if sign.text == "∫" else "munderover"
            return f"<{tag}>{_element(sign)}{_small(below, above)}</{tag}>"
        case Fence(left, body, right, tall):
            # Only operators stretch, and Chromium would stretch them round a mere subscript.
            tag = "mo" if tall else "mi"
            closing = right and f"<{tag}>{right}</{tag}>"
            return f"<mrow><{tag}>{left}</{tag}>{_contents(body)}{closing}</mrow>"


def _small(*scripts: Box | None) -> str:
    """Signs in small type take no space round them."""
    return "".join(map(_element, filter(None, scripts))).replace("<mo>", '<mo lspace="0" rspace="0">')


def _glyph(glyph: Glyph) -> str:
    text = escape(glyph.text)
    match glyph.role:
        case Role.NUMBER:
            return f"<mn>{text}</mn>"
        case Role.TEXT:  # a browser drops the plain spaces at its ends
            return f"<mtext>{text.replace(' ', '&#160;')}</mtext>"
        case Role.OPERATOR:
            return f"<mo>{text}</mo>"
        case Role.PREFIX:
            return f'<mo form="prefix" rspace="0">{text}</mo>'
        case Role.SPACE:
            return f'<mspace width="{"1em" if glyph == QUAD else ".17em"}"/>'
        case Role.WORD if len(glyph.text) == 1 and (glyph.text.isalpha() or glyph.text == "∇"):
            return f'<mi mathvariant="normal">{text}</mi>'
    return f"<mi>{text}</mi>"
