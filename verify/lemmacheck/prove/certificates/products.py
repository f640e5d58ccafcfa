"""Products of what is known, each times a sum of squares, that add up to 0 although one of them is positive."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import combinations
from math import comb, prod
from operator import add
from typing import Any

from lemmacheck.prove.algebra.polynomial import Rational, numeric_content
from lemmacheck.prove.algebra.signs import NULL
from lemmacheck.prove.certificates.known import Known
from lemmacheck.prove.certificates.shapes import Exponents, Poly, rational
from lemmacheck.prove.certificates.simplex import combination
from lemmacheck.prove.certificates.system import System

MAX_MONOMIALS = 1_000
MAX_PRODUCTS = 120
MAX_GUESSING = 5_000
MAX_COST = 60_000

_STRICT = None  # the row in which the weights of strict terms add up to 1


class Cone:
    """All that the system shows to be not negative, up to a degree."""

    def __init__(self, system: System, extra_degree: int = 0) -> None:
        self.system, self.frame = system, system.frame
        self.relations = [known for known in system.relations if known.direction or known.sign == NULL]
        self.degree = max((int(known.p.total_degree()) for known in self.relations), default=0) + extra_degree
        self.variables = sorted({x for known in self.relations for x in known.shape.degrees})
        self.is_homogeneous = all(known.shape.is_homogeneous for known in self.relations)
        self.highest = {
            x: max(k.shape.degrees.get(x, 0) for k in self.relations) + extra_degree for x in self.variables
        }
        count = len(self.variables) - self.is_homogeneous
        size = min(comb(self.degree + count, count), prod(degree + 1 for degree in self.highest.values()))
        self.is_modest = bool(self.relations) and size <= MAX_MONOMIALS

    def by_guessing(self) -> Known | None:
        """With the squares of monomials and of their differences, by linear programming."""
        cost = sum(len(basis) ** 2 * (2 * len(known.p) + 10) for known, basis in self._products) // 10
        if not self._afford(cost, MAX_GUESSING):
            return None
        terms = [(known, {m: 1}) for known, basis in self._products for m in basis]
        for known, basis in self._products:
            terms += [(known, {m: 1, n: s}) for m, n in combinations(basis, 2) for s in self._signs(m, n)]
        columns = [self._column(known, root) for known, root in terms] + self._free
        free = range(len(terms), len(columns))
        if (weights := combination(columns, {_STRICT: 1}, free, max_work=100 * len(columns))) is None:
            return None
        squares = [(w, *terms[k]) for k, w in weights.items() if k < len(terms)]
        return self._total(squares, {k - len(terms): w for k, w in weights.items() if k in free})

    def by_squares(self) -> Known | None:
        from lemmacheck.prove.certificates.semidefinite import semidefinite  # SciPy is slow to import

        strict = [(known, [m]) for known, basis in self._products for m in basis if self._is_strict(known, m)]
        products = [*strict, *((k, basis) for k, basis in self._products if (k, basis) not in strict)]
        if not self._afford(sum(len(basis) ** 2 * len(known.p) for known, basis in products) // 8):
            return None
        blocks = [self._block(known, basis, k < len(strict)) for k, (known, basis) in enumerate(products)]
        if (found := semidefinite(blocks, self._free, {_STRICT: 1}, self._affords_program)) is None:
            return None
        squares = [
            (weight / _size(known), known, {basis[i]: c for i, c in root.items()})
            for (known, basis), own in zip(products, found.squares, strict=True)
            for weight, root in own
        ]
        return self._total(squares, found.weights)

    def _affords_program(self, sizes: list[int]) -> bool:
        return self._afford(400 + sum(8 * (entries := comb(size + 1, 2)) + entries**3 // 5_000 for size in sizes))

    def _afford(self, cost: int, limit: int = MAX_COST) -> bool:
        return cost <= limit and self.system.work.affords(cost)

    @cached_property
    def _gaps(self) -> list[Known]:
        return [self.frame.upright(known) for known in self.relations if known.direction]

    @cached_property
    def _products(self) -> list[tuple[Known, list[Exponents]]]:
        """Each with the monomials of the squares that it is multiplied by."""
        frame, signs = self.frame, self.system.signs
        sided = [frame.upright(signs[x]) for x in self.variables if x in signs and signs[x].direction]
        found = []
        for some in (some for count in range(3) for some in combinations(self._gaps, count)):
            room = self.degree - sum(int(known.p.total_degree()) for known in some)
            for more in (more for count in range(room + 1) for more in combinations(sided, count)):
                self.system.work.spend(2)
                known = frame.product((factor, 1) for factor in (*some, *more))
                found += [(known, basis)] if (basis := self._monomials(known, 2)) else []
                if len(found) >= MAX_PRODUCTS:
                    return found
        return found

    @cached_property
    def _multiples(self) -> list[tuple[Known, Exponents]]:
        equations = (known for known in self.relations if known.sign == NULL)
        return [(known, m) for known in equations for m in self._monomials(known, 1)]

    @cached_property
    def _free(self) -> list[dict[Any, Rational]]:
        return [_times(known, m) for known, m in self._multiples]

    def _monomials(self, known: Known, power: int) -> list[Exponents]:
        """Those by whose power it may be multiplied."""
        room, found = self.degree - int(known.p.total_degree()), [tuple[int, ...]()]
        for x in range(len(self.frame.gens)):
            most = (self.highest.get(x, 0) - known.shape.degrees.get(x, 0)) // power
            found = [(*m, k) for m in found for k in range(min(most, room // power - sum(m)) + 1)]
        return [m for m in found if power * sum(m) == room or not self.is_homogeneous]

    def _signs(self, m: Exponents, n: Exponents) -> Iterator[int]:
        yield -1
        if any((m[x] + n[x]) % 2 and x not in self.system.signs for x in self.variables):
            yield 1

    def _is_strict(self, known: Known, m: Exponents) -> bool:
        signs = self.system.signs
        return known.is_strict and all(x in signs and signs[x].is_strict for x in self.variables if m[x])

    def _column(self, known: Known, root: dict[Exponents, int]) -> dict[Any, Rational]:
        column: dict[Any, Rational] = {_STRICT: int(len(root) == 1 and self._is_strict(known, *root))}
        for m, c in root.items():
            for n, d in root.items():
                for key, entry in _times(known, m, n).items():
                    column[key] = column.get(key, 0) + c * d * entry
        return column

    def _block(self, known: Known, basis: Sequence[Exponents], is_strict: bool) -> dict[tuple[int, int], Any]:
        size = _size(known)
        pairs = (((i, j), _times(known, m, n)) for j, n in enumerate(basis) for i, m in enumerate(basis[: j + 1]))
        return {
            at: ({_STRICT: 1} if is_strict else {}) | {key: c / size for key, c in terms.items()} for at, terms in pairs
        }

    def _total(
        self, squares: Sequence[tuple[Rational, Known, dict[Exponents, Any]]], free: dict[int, Rational]
    ) -> Known:
        """On one side stand the multiples of the longest strict relation, which is likely to deny the goal."""
        frame, longest = self.frame, max(self._gaps, key=lambda known: (known.is_strict, len(known.p)), default=None)
        main, rest = list[tuple[Any, Known]](), list[tuple[Any, Known]]()
        for weight, known, root in squares:
            size = numeric_content(root)
            base = self._polynomial({m: c / size for m, c in root.items()})
            own = self.system.sign(base) if len(root) == 1 else frame.anything(base)
            term = rational(weight * size**2), frame.product([(known, 1), (own, 2)])
            (main if longest and longest in (known, *known.needs * (known.rule == "product")) else rest).append(term)
        for known in self.relations:
            weights = {m: free.get(k, 0) for k, (own, m) in enumerate(self._multiples) if own is known}
            rest.append((self._polynomial(weights), known))
        scale = main[0][0] if main else 1
        return frame.both(frame.sum(*((-w / scale, k) for w, k in main)), frame.sum(*((w / scale, k) for w, k in rest)))

    def _polynomial(self, terms: dict[Exponents, Rational]) -> Poly:
        return self.frame.ring.from_dict({m: rational(c) for m, c in terms.items() if c})


def _size(known: Known) -> Rational:
    """Floating point wants data of about one size."""
    return max(map(abs, known.shape.terms.values()))


def _times(known: Known, m: Exponents, n: Exponents | None = None) -> dict[Any, Rational]:
    shift = m if n is None else tuple(map(add, m, n))
    return {tuple(map(add, shift, own)): c for own, c in known.shape.terms.items()}
