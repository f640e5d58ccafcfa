"""Which undeclared names are random.

Either mistake changes the claim: a name wrongly taken as fixed hides counterexamples, and one wrongly taken as random
invents them. So the shape of the claim decides where it can, then the letter, and otherwise the user must.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count

from lemmacheck.files.inline import letters
from lemmacheck.files.inline.declarations import Declared
from lemmacheck.files.inline.letters import is_optimum, letter
from lemmacheck.files.inline.reach import draws
from lemmacheck.files.inline.typed import Occurrence, Typed, refusal
from lemmacheck.language.kinds import FORMS, OVERLOADS
from lemmacheck.language.parser import as_expression
from lemmacheck.language.tree import GIVEN, RELATIONS, Call, Element, Kind

_MEANS = ("E", "P")
_PROPERTIES = tuple(form for form in FORMS if OVERLOADS[form][0].result is Kind.TRUTH and form != "independent")


@dataclass(frozen=True)
class _Relation:
    """One that stands outside every mean, and so is meant on every path."""

    typed: Typed
    sign: str
    sides: tuple[list[Occurrence], ...]  # what stands on each, outside every mean that has no condition
    has_mean: bool
    has_condition: bool

    @property
    def defined(self) -> str | None:
        return self.sides[0][0].variable if self.sign == "=" and self.typed.field == "given" else None

    @property
    def outside(self) -> list[Occurrence]:
        return [found for side in self.sides for found in side]


class Chance:
    """`types` has the declaration of each name that could be random, as it would read if it were not."""

    def __init__(self, formulas: Sequence[Typed], types: Mapping[str, str], declared: Mapping[str, Declared]) -> None:
        self._formulas, self._types, self._declared = formulas, types, set(declared)
        roots = [(typed, Occurrence(as_expression(typed.formula))) for typed in formulas]
        self._relations = [relation for typed, root in roots for relation in _relations(typed, root)]
        self._bodies = [body for _, root in roots for body in _averaged(root)]
        self._means = [self._names(_outside(body)) for body in self._bodies]
        self._beside = self._names([found for each in self._relations if _is_plain(each) for found in each.outside])
        self.random = {name for name in declared if declared[name].is_random} | self._drawn() - declared.keys()
        self._fixed = (declared.keys() | self._parameters()) - self.random
        self._constants = {name for name in types if _is_constant(name)} | self._sampled()
        while self._is_widened():
            pass
        for name in sorted(self._exposed() - self.random - self._fixed - self._beside - self._constants):
            self._refuse(name)
        for name in sorted(set(self._given_by_chance()) - self.random - self._fixed):
            self._refuse(name)  # eta = 1/(1 + g^2) makes it random, but c = X + Y may say that a sum is constant
        for names in self._means:
            for name in sorted(names - self._declared - self._beside) if names.isdisjoint(self.random) else ():
                self._refuse(name)

    def starts(self) -> dict[str, Element]:
        """A new name for each element to be fixed: a search can follow x[0] = x_fixed, but not x[0] = E(x[0])."""
        given = {r.sides[0][0].node for r in self._relations if r.defined and not self._names(r.sides[1]) & self.random}
        taken, starts = {*self._types}.union(*(typed.names | typed.indexed for typed in self._formulas)), {}
        for element in dict.fromkeys(each for each in self._beside_a_mean() if each not in given):
            stem = element.sequence if element.sequence.isidentifier() else "x"
            taken.add(name := next(new for k in count() if (new := f"{stem}_fixed{k or ''}") not in taken))
            starts[name] = element
        return starts

    def _beside_a_mean(self) -> Iterator[Element]:
        """The elements of random families that stand beside a mean, as x[0] does in a bound on E(f(x[T]))."""
        guessed, averaged = self.random - self._declared, [body.node for body in self._bodies]
        for relation in filter(_is_plain, self._relations):
            for found in relation.outside:
                if not (isinstance(node := found.node, Element) and found.variable in guessed) or node in averaged:
                    continue
                if node.index.free & found.bound:
                    advice = (
                        "For a mean given the past, write E(... | t-1). If this is meant on every path, "
                        f"say --given '{node.sequence}: random {self._types[node.sequence]}'."
                    )
                    cause = f"`{node.sequence}` is random, yet it stands beside a mean that is not"
                    raise relation.typed.error(cause, node.span, advice)
                yield node

    def on_every_path(self) -> list[str]:
        """The random names that stand outside the means of a relation that has some."""
        return sorted(name for name in self._beside & self.random if "[" not in self._types[name])

    def _names(self, occurrences: Iterable[Occurrence]) -> set[str]:
        return {name for found in occurrences if (name := found.variable) and name in self._types}

    def _drawn(self) -> set[str]:
        subjects = (node.args[0] for typed in self._formulas for node in typed.calls("uniform", "independent"))
        return {name for subject in subjects if (name := Occurrence(subject).variable) and name in self._types}

    def _sampled(self) -> set[str]:
        """The data from which a uniform index picks."""
        elements, drawn = [each for typed in self._formulas for each in typed.elements], draws(self._formulas)
        return {each.sequence for each in elements if not each.index.free.isdisjoint(drawn)}

    def _parameters(self) -> set[str]:
        """Times, the ends of ranges, and the constants and minimisers that properties speak of."""
        places = [end for typed in self._formulas for over in typed.ranges for end in (over.lo, over.hi)]
        for typed in self._formulas:
            places += [node.args[1] for node in typed.calls(GIVEN)]
            places += [arg for node in typed.calls(*_PROPERTIES) for arg in node.args[node.function == "uniform" :]]
        return set[str]().union(*(place.free for place in places))

    def _exposed(self) -> set[str]:
        """The names for which it matters: under a mean, beside a conditional one, or equated with what is random."""
        tied = (
            names
            for relation in self._relations
            for names in [self._names(relation.outside)]
            if relation.has_condition or (relation.sign == "=" and names & self.random)
        )
        return set[str]().union(*self._means, *tied)

    def _is_widened(self) -> bool:
        """By the surest rule that adds something."""
        for rule in (self._defined_by_chance, self._only_ones_left, self._likeliest, self._by_their_letters):
            if more := set(rule()) - self.random - self._fixed:
                self.random |= more
                return True
        return False

    def _defined_by_chance(self) -> Iterator[str]:
        """As in y = x - eta*g. A family may start from a fixed element, and so stand beside a mean."""
        return (name for name in self._given_by_chance() if name not in self._beside or "[" in self._types[name])

    def _given_by_chance(self) -> Iterator[str]:
        for relation in self._relations:
            if (name := relation.defined) and name in self._types and self._names(relation.sides[1]) & self.random:
                yield name

    def _likeliest(self) -> Iterator[str]:
        for names in self._means:
            likely = names - self._fixed - self._beside - self._constants
            if len(likely) == 1 and names.isdisjoint(self.random):
                yield from likely

    def _by_their_letters(self) -> Iterator[str]:
        return (name for name in self._exposed() - self._beside - self._constants if letter(name) in letters.RANDOM)

    def _only_ones_left(self) -> Iterator[str]:
        """A mean of nothing random would be idle: so the `a` of E(a^2) is random, and the `X` of X <= E(X) + 1."""
        for names in (names - self._fixed for names in self._means if names.isdisjoint(self.random)):
            left = names - self._beside or {
                name for name in names if "[" in self._types[name] or not _is_constant(name)
            }
            if len(left) == 1:
                yield from left

    def _refuse(self, name: str) -> None:
        ways = f"--given '{name}: {self._types[name]}' or --given '{name}: random {self._types[name]}'"
        raise refusal(self._formulas, name, f"`{name}` may be fixed or random", f"Say which, with {ways}.")


def _is_constant(name: str) -> bool:
    return letter(name) in letters.FIXED or is_optimum(name) or (name.endswith("0") and letter(name) in "xw")


def _is_plain(relation: _Relation) -> bool:
    """Its means are numbers, and so is presumably what they are compared with."""
    return relation.has_mean and not relation.has_condition


def _is_mean(found: Occurrence) -> bool:
    return isinstance(found.node, Call) and found.node.function in _MEANS


def _is_conditional(found: Occurrence) -> bool:
    return any(isinstance(child, Call) and child.function == GIVEN for child in found.node.children)


def _averaged(root: Occurrence) -> Iterator[Occurrence]:
    return (body for found in root.walk() if _is_mean(found) for body in found.inside())


def _outside(found: Occurrence) -> Iterator[Occurrence]:
    yield found
    for operand in found.inside() if _is_conditional(found) or not _is_mean(found) else ():
        yield from _outside(operand)


def _relations(typed: Typed, found: Occurrence) -> Iterator[_Relation]:
    if isinstance(found.node, Call) and found.node.function in RELATIONS:
        sides = tuple(list(_outside(side)) for side in found.inside())
        means = [each for side in sides for each in side if _is_mean(each)]
        yield _Relation(typed, found.node.function, sides, bool(means), any(map(_is_conditional, means)))
    else:
        yield from (relation for part in found.inside() for relation in _relations(typed, part))
