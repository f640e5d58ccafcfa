"""Which undeclared names are vectors, matrices, functions, operators and sets.

The signatures narrow the kinds. Where they leave a choice, customs break the tie in a fixed order, and what is still
open is as simple as it can be. A name for which no custom speaks, or two that one custom cannot both serve, is refused.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from lemmacheck.files.inline import letters
from lemmacheck.files.inline.constraints import ANY, LINEAR
from lemmacheck.files.inline.declarations import Declared
from lemmacheck.files.inline.demands import Demands
from lemmacheck.files.inline.letters import is_capital, letter
from lemmacheck.files.inline.typed import Typed, refusal
from lemmacheck.language.errors import InputError
from lemmacheck.language.kinds import FORMS, OVERLOADS, described
from lemmacheck.language.scope import BUILT_IN
from lemmacheck.language.tree import COORDINATE, Call, Kind, Lambda, Name

_CHANCE = ("E", "P", "uniform", "independent")
_SPATIAL = (*(form for form in FORMS if form not in _CHANCE), COORDINATE)
_OF_MATRICES = tuple(form for form in FORMS if all(Kind.MATRIX in (*o.parameters, o.result) for o in OVERLOADS[form]))
_OF_FUNCTIONS = tuple(form for form in FORMS if {Kind.FUNCTION, Kind.OPERATOR} & {*OVERLOADS[form][0].parameters})
_SIMPLEST_FIRST = (Kind.REAL, Kind.VECTOR, Kind.MATRIX, Kind.FUNCTION, Kind.OPERATOR, Kind.SET)


@dataclass(frozen=True)
class Guess:
    kinds: Mapping[str, Kind]  # of a family, that of its elements; every number counts as real
    arrays: frozenset[str] = frozenset()  # the vectors and matrices whose coordinates are read
    is_consistent: bool = True


def has_space(formulas: Iterable[Typed], declared: Mapping[str, Declared]) -> bool:
    """Something shows that the claim has vectors, or what is built on them."""
    return any(each.kind and not each.kind.is_scalar for each in declared.values()) or any(
        typed.calls(*_SPATIAL)
        or any(relation == "in" for _, relation, _ in typed.relations)
        or any(not isinstance(node.args[1], Call) for node in typed.calls("∈"))
        or any(isinstance(node, Lambda) and node.parameter.kind is Kind.VECTOR for node in typed.nodes)
        for typed in formulas
    )


def guess_kinds(formulas: Sequence[Typed], declared: Mapping[str, Declared], defaults: Collection[str]) -> Guess:
    plain = {name for typed in formulas for name in typed.names}.difference(defaults)
    indexed = {name for typed in formulas for name in typed.indexed}
    stated = {name: each.kind for name, each in declared.items() if each.kind}
    has_matrices = Kind.MATRIX in stated.values() or ("identity" in defaults and _mentions(formulas, "identity"))
    has_matrices |= any(typed.calls(*_OF_MATRICES) for typed in formulas)
    start = {
        name: _allowed(name, declared.get(name), has_matrices)
        for name in sorted(plain | indexed | _functions(formulas, declared))
    }
    whole = _standing_alone(formulas) & indexed - {name for name, each in declared.items() if each.shape}
    arrays = whole | {
        n
        for n in indexed
        if stated.get(n) in (Kind.VECTOR, Kind.MATRIX) and not (declared[n].shape or declared[n].is_recorded)
    }
    demands = Demands(formulas, start, arrays)
    for name in sorted(arrays):
        if demands.broken and (other := Demands(formulas, start, arrays - {name})).broken < demands.broken:
            if name in whole:
                raise used_in_two_ways(formulas, name)
            demands, arrays = other, arrays - {name}
    return Guess(_Choice(formulas, demands, list(start)).kinds(has_matrices), frozenset(arrays), not demands.broken)


def used_in_two_ways(formulas: Iterable[Typed], name: str) -> InputError:
    typed, element = next((typed, each) for typed in formulas for each in typed.elements if each.sequence == name)
    advice = f"Give every {name} an index, or rename one of the two. A function takes round brackets."
    return typed.error(f"`{name}` is used in two ways", element.span, advice)


def _mentions(formulas: Iterable[Typed], name: str) -> bool:
    return any(name in typed.names for typed in formulas)


def _standing_alone(formulas: Iterable[Typed]) -> set[str]:
    """The `i` of f[i] may stand beside i[t], since a `forall` will bind it."""
    return {
        name
        for typed in formulas
        for name in typed.names
        if typed.nodes.count(Name(name)) > sum(each.indices.count(Name(name)) for each in typed.elements)
    }


def _functions(formulas: Sequence[Typed], declared: Collection[str]) -> set[str]:
    """The applied names that look like functions. `sqr(x)` is a slip, and `eta(x - y)` a product."""
    applied = {node.function for typed in formulas for node in typed.nodes if isinstance(node, Call)}
    return {
        name
        for name in applied.difference(BUILT_IN)
        if name in declared
        or any(Name(name) in node.args for typed in formulas for node in typed.calls(*_OF_FUNCTIONS))
        or letter(name) in letters.FUNCTIONS
        or (len(letter(name)) == 1 and is_capital(name) and letter(name) not in "EOP")
    }


def _allowed(name: str, declared: Declared | None, has_matrices: bool) -> Collection[Kind]:
    """Without this, u*v and `u >= 0` would turn vectors into matrices, where they are mistakes."""
    if declared and declared.kind:
        return [Kind.REAL if declared.kind.is_scalar else declared.kind]
    kinds = LINEAR if declared else ANY - {Kind.TRUTH}
    return (
        kinds if is_capital(name) or (has_matrices and letter(name) not in letters.VECTORS) else kinds - {Kind.MATRIX}
    )


class _Choice:
    def __init__(self, formulas: Sequence[Typed], demands: Demands, names: Sequence[str]) -> None:
        self._formulas, self._demands, self._names, self._network = formulas, demands, names, demands.network

    def kinds(self, has_matrices: bool) -> dict[str, Kind]:
        matrices = letters.MATRICES | (letters.SAMPLES if has_matrices else frozenset())
        self._prefer([Kind.REAL], self._among(lambda name: is_capital(name) and letter(name) in letters.NUMBERS))
        self._prefer([Kind.FUNCTION], self._among(lambda name: not is_capital(name) and self._is_applied(name)))
        self._prefer([Kind.MATRIX], [name for name in self._factors() if letter(name) in matrices])
        self._refuse_capitals(set(self._factors()) - set(self._factors(last=True)))
        self._prefer([Kind.REAL], self._among(lambda name: letter(name) in letters.NUMBERS))
        self._prefer([Kind.VECTOR], [name for name in self._factors() if letter(name) in letters.VECTORS])
        self._prefer(ANY - {Kind.REAL, Kind.FUNCTION}, self._factors(last=True))  # numbers are written on the left
        self._prefer([Kind.VECTOR], [name for name in self._factors() if letter(name) in (*letters.SAMPLES, "G")])
        self._refuse_capitals(self._factors())
        self._prefer([Kind.REAL], self._names)
        self._prefer([Kind.OPERATOR], self._among(self._is_applied))
        for kind in _SIMPLEST_FIRST:
            self._prefer([kind], self._names)
        return {name: min(self._network[name], key=_SIMPLEST_FIRST.index) for name in self._names}

    def _is_applied(self, name: str) -> bool:
        return self._network[name] <= {Kind.FUNCTION, Kind.OPERATOR}

    def _among(self, is_meant: Callable[[str], bool]) -> list[str]:
        return list(filter(is_meant, self._names))

    def _factors(self, last: bool = False) -> list[str]:
        """The names that make up a vector or a matrix. Only for them is a number not the evident reading."""
        terms = self._demands.beyond_numbers(self._network)
        return sorted(set[str]().union(*(term.last if last else term.factors for term in terms)))

    def _prefer(self, kinds: Collection[Kind], names: Sequence[str]) -> None:
        """If the order in which the names are served matters, the custom does not decide."""
        first, second = self._network, self._network.branch()
        for network, order in ((first, names), (second, names[::-1])):
            for name in order:
                network.narrow(name, kinds)
        for name in names if not self._demands.broken else ():
            if first[name] != second[name]:
                raise self._doubt(name, first[name] ^ second[name])

    def _refuse_capitals(self, names: Iterable[str]) -> None:
        for name in sorted(names) if not self._demands.broken else ():
            if is_capital(name) and {Kind.MATRIX} < self._network[name]:
                raise self._doubt(name, self._network[name])

    def _doubt(self, name: str, kinds: Collection[Kind]) -> InputError:
        readings = [kind for kind in _SIMPLEST_FIRST if kind in kinds]
        ways = " or ".join(f"--given '{name}: {kind}'" for kind in readings)
        cause = f"`{name}` may be {' or '.join(map(described, readings))}"
        return refusal(self._formulas, name, cause, f"Say which, with {ways}.")
