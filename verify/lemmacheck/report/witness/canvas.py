"""Lines, dots, arrows and names on the axes of a plot."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from math import dist

from lemmacheck.language.tree import Expr
from lemmacheck.report.plots import BOTTOM, LEFT, RIGHT, TOP, Plot, Shape, Tag
from lemmacheck.report.scales import is_drawable
from lemmacheck.report.witness.scene import Point
from lemmacheck.typeset.boxes import Accent, Box, Glyph, Row, Scripts
from lemmacheck.typeset.notation import expression

Pixel = tuple[int, int]

_ACCENTS = {"bar": "\N{COMBINING MACRON}", "tilde": "\N{COMBINING TILDE}", "hat": "\N{COMBINING CIRCUMFLEX ACCENT}"}
_LETTER, _LINE = 11, 24  # the room that a name takes, in pixels
_LONGEST_NAME = 12


class Canvas:
    def __init__(self, plot: Plot) -> None:
        self.plot = plot
        self._shapes: list[Shape] = []
        self._names: dict[Pixel, dict[tuple[str, str], None]] = {}
        self._dots: list[Pixel] = []

    def finished(self) -> Plot:
        tags: list[Tag] = []
        for pixel, names in self._names.items():
            tags.append(self._tag(pixel, tuple(names)[:3], tags))
        return replace(self.plot, shapes=tuple(self._shapes), tags=tuple(tags))

    def lines(self, style: str, runs: Iterable[Sequence[Point]], label: str = "") -> None:
        pixels = (self._pixels(run) for run in runs)
        self._add(style, "".join(f"M{_listed(run)}" for run in pixels if len(run) > 1), label)

    def region(self, corners: Sequence[Point], label: str) -> None:
        """Where the axes cut it off, it has no border."""
        pixels = self._pixels(corners)
        edges = [(a, b) for a, b in pairwise(pixels + pixels[:1]) if not _is_on_the_frame(a, b)]
        self._add("region", f"M{_listed(pixels)}z" * bool(pixels), label)
        self._add("border", "".join(f"M{_listed(edge)}" for edge in edges), "")

    def dots(self, style: str, points: Sequence[Point], label: str = "") -> None:
        self._dots += (pixels := list(dict.fromkeys(self._pixels(points))))
        self._add(f"dots {style}{' many' * (len(pixels) > 20)}", "".join(f"M{x} {y}h0" for x, y in pixels), label)

    def arrows(self, style: str, pairs: Iterable[tuple[Point, Point]], label: str = "") -> None:
        pixels = (self._pixels(pair) for pair in pairs)
        self._add(f"arrows {style}", "".join(_arrow(*ends) for ends in pixels if len(ends) == 2), label)

    def name(self, point: Point, name: Expr) -> None:
        """Points that all but coincide share one tag."""
        for pixel in self._pixels([point]):
            near = next((other for other in self._names if dist(other, pixel) < 4), pixel)
            self._names.setdefault(near, {})[_spelt(expression(name))] = None

    def _add(self, style: str, path: str, label: str) -> None:
        self._shapes += [Shape(style, path, label)] * bool(path)

    def _pixels(self, points: Iterable[Point]) -> list[Pixel]:
        drawable = (point for point in points if len(point) == 2 and all(map(is_drawable, point)))
        return [(self.plot.across(x), self.plot.up(y)) for x, y in drawable]

    def _tag(self, pixel: Pixel, names: tuple[tuple[str, str], ...], placed: Sequence[Tag]) -> Tag:
        """On the side of its point where it covers the least."""
        (x, y), reach = pixel, _width(names) // 2 + 9

        def cost(tag: Tag) -> int:
            others = [(other.x, other.y, _width(other.names) // 2) for other in placed]
            covered = sum(abs(tag.x - a) < reach + half - 6 and abs(tag.y - b) < _LINE for a, b, half in others)
            hidden = sum(abs(tag.x - a) < reach - 4 and abs(tag.y - 7 - b) < 15 for a, b in self._dots)
            is_outside = not (LEFT + reach - 9 < tag.x < RIGHT + 30 - reach and TOP - 10 < tag.y < BOTTOM - 4)
            return 10 * (covered + is_outside) + min(hidden, 9)

        shifts = [(0, -15), (0, 28), *((side * reach, up) for up in (-8, 22, 7) for side in (1, -1)), (0, -38)]
        return min((Tag(x + dx, y + dy, names) for dx, dy in shifts), key=cost)


def _listed(pixels: Sequence[Pixel]) -> str:
    return " ".join(f"{x} {y}" for x, y in pixels)


def _is_on_the_frame(a: Pixel, b: Pixel) -> bool:
    return a[0] == b[0] in (LEFT, RIGHT) or a[1] == b[1] in (TOP, BOTTOM)


def _arrow(start: Pixel, end: Pixel) -> str:
    tail, tip = complex(*start), complex(*end)
    if (length := abs(tip - tail)) < 2:
        return ""
    back = (tail - tip) / length * min(length / 2.5, 12)
    first, second = (
        (round(barb.real), round(barb.imag)) for barb in (tip + back * (1 + turn) for turn in (0.45j, -0.45j))
    )
    return f"M{_listed([start, end])}M{_listed([first, end, second])}"


def _width(names: Sequence[tuple[str, str]]) -> int:
    return _LETTER * sum(len(name) + len(index) + 1 for name, index in names)


def _spelt(box: Box) -> tuple[str, str]:
    """A symbol, and its subscript."""
    name, index = (replace(box, below=None), box.below) if isinstance(box, Scripts) else (box, None)
    return _letters(name)[:_LONGEST_NAME], _letters(index)[:_LONGEST_NAME]


def _letters(box: Box | None) -> str:
    match box:
        case Glyph(text):
            return text
        case Row(items):
            return "".join(map(_letters, items))
        case Scripts(base, below, above):
            return "".join(map(_letters, (base, below, above)))
        case Accent(base, name):
            return _letters(base) + _ACCENTS[name]
    return ""
