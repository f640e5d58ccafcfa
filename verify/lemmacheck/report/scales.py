"""Where a number falls along an axis, and the ticks that the axis carries."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

SUPERSCRIPTS = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
_LARGEST = 1e300  # beyond it, differences overflow
_SMALLEST = 1e-300


@dataclass(frozen=True)
class Scale:
    name: str  # empty for a linear scale
    warp: Callable[[float], float]
    lo: float
    hi: float
    ticks: tuple[float, ...]

    def share(self, value: float) -> float:
        """0 at the start of the axis and 1 at its end."""
        return (self.warp(value) - self.warp(self.lo)) / (self.warp(self.hi) - self.warp(self.lo))


def is_drawable(value: float) -> bool:
    return abs(value) <= _LARGEST


def value_scale(values: Iterable[float]) -> Scale:
    """Linear, unless that would press most of the values flat against zero."""
    values = list(values)
    lo, hi = min(values), max(values)
    sizes = sorted(abs(value) for value in values if abs(value) >= _SMALLEST)
    if lo >= _SMALLEST and hi > 200 * lo:
        return _logarithmic(lo, hi)
    if sizes and sizes[-1] > 200 * sizes[len(sizes) // 3]:
        return _signed_logarithmic(lo, hi, sizes[len(sizes) // 10])
    return _linear(lo, hi)


def index_scale(indices: Iterable[int], *, prefer_log: bool) -> Scale:
    indices = list(indices)
    lo, hi = min(indices), max(indices)
    if prefer_log and lo > 0 and hi >= 30 * lo:
        powers = [10.0**k for k in range(len(str(hi)))]
        ticks = [tick for power in powers for tick in ((power, 3 * power) if hi < 1000 * lo else (power,))]
        return Scale("log scale", math.log10, lo, hi, tuple(tick for tick in ticks if lo <= tick <= hi))
    if lo == hi:
        return Scale("", float, lo - 1, hi + 1, (lo,))
    step = max(1, round(_round_step((hi - lo) / 5)))
    return Scale("", float, lo - (hi - lo) / 40, hi + (hi - lo) / 40, tuple(range(-(-lo // step) * step, hi + 1, step)))


def log_scale(values: Iterable[float]) -> Scale:
    """Just wide enough for these positive values."""
    values = list(values)
    lo, hi = min(values), max(values)
    margin = max((math.log10(hi) - math.log10(lo)) / 40, 0.36 * (hi < 6 * lo))  # at least two ticks
    lo, hi = lo / 10 ** min(margin, 1), hi * 10 ** min(margin, 1)
    first, last = math.floor(math.log10(lo)), math.floor(math.log10(hi))
    factors = (1,) if hi > 500 * lo else (1, 3) if hi > 40 * lo else (1, 2, 5)
    step = max(1, math.ceil((last - first - 1) / 7))
    ticks = (factor * 10.0**k for k in range(first, last + 1) if k % step == 0 for factor in factors)
    return Scale("log scale", math.log10, lo, hi, tuple(tick for tick in ticks if lo <= tick <= hi))


def span_scale(lo: float, hi: float) -> Scale:
    """Linear, and from exactly `lo` to `hi`."""
    step = _round_step((hi - lo) / 7)
    return Scale("", float, lo, hi, tuple(k * step for k in range(math.ceil(lo / step), math.floor(hi / step) + 1)))


def figure(value: float, digits: int = 4) -> str:
    """A number for reading, as in −2.5×10⁻⁷."""
    plain = f"{value + 0.0:.{digits}g}"
    _, _, exponent = plain.partition("e")
    if exponent and not 0 < int(exponent) < 5:
        return scientific(value, digits)
    return (f"{value:.0f}" if exponent else plain).replace("-", "−").replace("inf", "∞")


def scientific(value: float, digits: int = 4) -> str:
    mantissa, _, exponent = f"{value + 0.0:.{digits - 1}e}".partition("e")
    mantissa = f"{float(mantissa):.{digits}g}".replace("-", "−")
    if int(exponent) == 0:
        return mantissa
    factor = mantissa[:-1] if mantissa in ("1", "−1") else f"{mantissa}×"
    return f"{factor}10{raised(int(exponent))}"


def raised(exponent: int) -> str:
    return str(exponent).translate(str.maketrans("-0123456789", SUPERSCRIPTS))


def ratio_figure(ratio: float) -> str:
    """Which side of 1 a ratio lies on is the whole point, so it is never rounded to 1."""
    short = figure(ratio)
    return short if short != "1" or ratio == 1 else f"1 {'+' if ratio > 1 else '−'} {figure(abs(ratio - 1), 2)}"


def _linear(lo: float, hi: float) -> Scale:
    size = max(abs(lo), abs(hi))
    # Magnifying rounding noise would make equal sides look different.
    if hi - lo <= max(size * 1e-3, _SMALLEST):
        margin = size / 10 if size >= _SMALLEST else 1
        lo, hi = lo - margin, hi + margin
    step = _round_step((hi - lo) / 5)
    ticks = tuple(k * step for k in range(math.floor(lo / step), math.ceil(hi / step) + 1))
    return Scale("", float, ticks[0], ticks[-1], ticks)


def _logarithmic(lo: float, hi: float) -> Scale:
    first, last = math.floor(math.log10(lo)), math.ceil(math.log10(hi))
    return Scale("log scale", math.log10, 10.0**first, 10.0**last, _decades(first, last, 6))


def _signed_logarithmic(lo: float, hi: float, small: float) -> Scale:
    """Logarithmic on both sides of zero, and linear between."""
    first = math.floor(math.log10(small))
    last = math.ceil(math.log10(max(-lo, hi)))
    gap = max(1, (last - first) / 4)  # the room between zero and the first decade

    def warp(value: float) -> float:
        size = abs(value)
        return math.copysign(gap * size / 10.0**first if size < 10.0**first else gap + math.log10(size) - first, value)

    sizes = _decades(first, last, 2 if lo < 0 < hi else 4)
    start, end = -(10.0**last) if lo < 0 else 0, 10.0**last if hi > 0 else 0
    ticks = sorted(tick for tick in (0, *sizes, *(-size for size in sizes)) if start <= tick <= end)
    return Scale("signed log scale", warp, start, end, tuple(ticks))


def _decades(first: int, last: int, steps: int) -> tuple[float, ...]:
    return tuple(10.0**k for k in range(last, first - 1, -math.ceil((last - first) / steps)))


def _round_step(rough: float) -> float:
    power = 10.0 ** math.floor(math.log10(rough))
    return next(factor * power for factor in (1, 2, 5, 10, 20) if factor * power >= rough)
