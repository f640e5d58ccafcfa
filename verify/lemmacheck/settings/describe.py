"""What the input of a setting amounts to, in words and rounded numbers."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from lemmacheck.language.statement import Input, Statement
from lemmacheck.language.tree import Call, Expr, Number, walk
from lemmacheck.settings.catalogue import SETTINGS, place_vectors
from lemmacheck.settings.operators import GAME, HINGE, HUBER, HUBER_GAME, POLYHEDRAL, QUADRATIC, SADDLE
from lemmacheck.settings.scene import Numbers
from lemmacheck.settings.space import BALL, BOX, ENTROPY, SIMPLEX, geometry
from mirrorprox import Multiprecision, Product

_SHOWN = 6

# Each has the name of one, and of the family.
_GEOMETRIES = {
    BALL: ("Euclidean ball", "balls"),
    BOX: ("Euclidean box", "boxes"),
    SIMPLEX: ("Euclidean simplex", "Euclidean simplices"),
    ENTROPY: ("simplex with entropy and the ℓ1 norm", "simplices with entropy"),
}
_PROBLEMS = {
    QUADRATIC: ("convex quadratic", "convex quadratics"),
    HUBER: ("smooth convex function with Huber terms, whose gradient is not affine", "sums of Huber terms"),
    POLYHEDRAL: ("non-smooth convex function, an ℓ1 norm with sign(0) = 0 in its subgradient", "ℓ1 norms"),
    HINGE: ("non-smooth convex function, a sum of hinges with the steep subgradient at each kink", "sums of hinges"),
    GAME: ("matrix game, whose first player minimises", "matrix games"),
    SADDLE: ("convex-concave quadratic, whose first player minimises", "quadratic games"),
    HUBER_GAME: ("smooth convex-concave game with Huber terms, whose first player minimises", "games with Huber terms"),
}


def families(statement: Statement, seen: Mapping[str, Collection[int]]) -> str:
    """What a search covered, given the values that each integer took in its valid inputs. Empty without a setting."""
    supplied = SETTINGS[statement.setting].vocabulary.context.vars if statement.setting else {}
    seen = {name: values for name, values in seen.items() if name in supplied and values}
    if "geometry" not in seen:
        return ""
    sets = f"{_names(_GEOMETRIES, seen['geometry'])} in dimension {_span(seen.get('dimension', ()))}"
    if second := set(seen.get("dimension2", ())) - {0}:
        alone = "alone and " * (0 in seen["dimension2"])
        # The code of a ball also stands for no second factor, so it proves a ball only if there always was one.
        codes = set(seen.get("geometry2", ()))
        kinds = _names(_GEOMETRIES, codes) if not alone or len(codes) == 1 else "a second set"
        sets += f", {alone}in products with {kinds} in dimension {_span(second)}"
    parts = [f"The sets were {sets}."]
    if "problem" in seen:
        parts.append(f"The problems were {_names(_PROBLEMS, seen['problem'])}.")
    if "T" in seen:
        noise = ", with noise of two values along one direction" * ("noise" in supplied)
        T = seen["T"]
        lengths = f"{len(T):,} values of T from {min(T):,} to {max(T):,}" if len(T) > _SHOWN else f"T = {_span(T)}"
        parts.append(f"The runs had {lengths}{noise}.")
    if "n" in seen:
        parts.append(f"The martingales were on binary trees of depth {_span(seen['n'])}.")
    return " ".join(parts)


def _names(table: Mapping[int, tuple[str, str]], codes: Collection[int]) -> str:
    return _joined([family for code, (_, family) in table.items() if code in codes])


def _span(values: Collection[int]) -> str:
    """A range stands only for values that are all there."""
    ordered = sorted(values)
    if len(ordered) > 2 and ordered[-1] - ordered[0] == len(ordered) - 1:
        return f"{ordered[0]:,} to {ordered[-1]:,}"
    return _joined([f"{value:,}" for value in ordered])


def _joined(words: Sequence[str]) -> str:
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)


def describe(statement: Statement, input: Input) -> list[tuple[str, str]]:
    """Labelled rows: the set K, the problem, and what the setting computes."""
    return list(_rows(statement, input)) if statement.setting else []


def _rows(statement: Statement, input: Input) -> Iterator[tuple[str, str]]:
    setting, arithmetic = SETTINGS[statement.setting or ""], Multiprecision()
    shown, omitted = _first_steps(statement, {name: input[name] for name in setting.vocabulary.context.vars})
    supplied = Numbers.of(shown, arithmetic)
    scene = place_vectors(statement, Numbers.of(input, arithmetic), setting.build(supplied))
    yield "K", _set(supplied)
    if "problem" in supplied.values:
        yield "problem", _PROBLEMS[supplied["problem"]][0]
    used = frozenset().union(*(node.free for node in statement.expressions))
    yield from _surprises(statement, supplied)
    for name, value in scene.values.items():
        if name in used and name not in supplied.values:
            yield name, _number(value)
    for name, (first, elements) in scene.sequences.items():
        if (name in used or name in ("x", "y")) and name not in supplied.values:
            yield f"{name}[{first}..{first + len(elements) + omitted - 1}]", _list(elements)


def _set(supplied: Numbers) -> str:
    factors = [(supplied[f"geometry{k}"], supplied[f"dimension{k}"]) for k in ("", "2")]
    text = " × ".join(_factor(code, dimension, supplied["radius"]) for code, dimension in factors if dimension)
    if not isinstance(K := geometry(supplied), Product):
        return text
    squares = f"{_number(1 / K.first.range)} ‖u‖² + {_number(1 / K.second.range)} ‖v‖²"
    return f"{text}, a product set, whose norm and R are weighted but not its dot: ‖(u, v)‖² = {squares}"


def _surprises(statement: Statement, supplied: Numbers) -> Iterator[tuple[str, str]]:
    """Functions of the claim that may not do here what their names suggest."""
    has_entropy = ENTROPY in (supplied["geometry"], supplied["geometry2"])
    calls = [node for node in walk(*statement.expressions) if isinstance(node, Call)]
    if has_entropy and any(call.function == "project" for call in calls):
        yield "project", "nearest in the Euclidean norm, not in the norm of K"
    if not all(_is_proportion(call.args[2]) for call in calls if call.function == "mix"):
        yield "mix", "clips its weight to [0, 1]"


def _is_proportion(weight: Expr) -> bool:
    match weight:
        case Call("/", (Number(part), Number(whole))):
            return 0 <= part <= whole
    return isinstance(weight, Number) and 0 <= weight.value <= 1


def _first_steps(statement: Statement, supplied: Input) -> tuple[Input, int]:
    """The inputs of a run that is just long enough to fill the rows, and how many steps that leaves out."""
    T, kept = supplied.get("T"), _SHOWN + 1
    if not isinstance(T, int) or kept >= T:
        return supplied, 0
    per_step = {v.name for v in statement.variables if v.bounds and "T" in v.bounds[1].free}
    cut = {n: v[: len(v) // T * kept] for n, v in supplied.items() if n in per_step and isinstance(v, tuple)}
    return {**supplied, **cut, "T": kept}, T - kept


def _factor(code: int, dimension: int, radius: Any) -> str:
    if code <= BOX and dimension == 1:
        return f"[-{_number(radius)}, {_number(radius)}]"
    size = f" of radius {_number(radius)}" * (code <= BOX)
    return f"{_GEOMETRIES[code][0]}{size} in dimension {dimension}"


def _list(elements: Sequence[Any]) -> str:
    return ", ".join([*map(_number, elements[:_SHOWN]), *["…"] * (len(elements) > _SHOWN)])


def _number(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return _number(value[0]) if len(value) == 1 else f"({_list(list(value))})"
    return f"{float(value) + 0.0:.6g}"
