"""The variables and sequences of a claim with objects, element by element, and their distributions."""

import ast
from collections import Counter
from contextlib import contextmanager
from fractions import Fraction
from itertools import product
from math import prod
from typing import Any, NamedTuple

import numpy as np

from ..arithmetic import Unclear, is_exact, require, whole
from ..plain import Run, parse
from .shapes import Set, Table, numbers

PROBABILITIES = "path probabilities"


class Later(NamedTuple):
    """An element that is computed when it is first read."""

    body: Any
    local: dict


class Families(Run):
    """`families` is keyed by the name, and then by the path and the indices."""

    def __init__(self, claim, witness):
        self.claim, self.terms, self.work = claim, 0, 0
        self.is_smooth, self.is_rough, self.is_presuming = True, False, False
        self.probabilities, self.path, self.shift = list(numbers(witness.get(PROBABILITIES, [1]))), 0, None
        self.names = {"dim": Fraction(witness.get("dim", 1))}
        self.dim, self.macros, self.constants, self.families, self.visited = witness.get("dim", 1), {}, [], {}, {}
        definitions = [(parse(text).left, parse(text).comparators[0]) for text in claim.let]
        for head, body in definitions:
            match head:
                case ast.Name(name):
                    self.names[name] = body, {}
                    self.constants.append(body)
                case ast.Call(ast.Name(name), parameters):
                    self.macros[name] = [parameter.id for parameter in parameters], body
        for name, kind in sorted(claim.vars.items(), key=lambda item: "[" in item[1]):
            self._declare(name, kind, witness[name])
        for head, body in definitions:
            if isinstance(head, ast.Subscript):
                family = self.families.setdefault(head.value.id, {})
                for key, local in self._places(indices(head), {}):
                    family |= {(path, *key): Later(body, local) for path in self.paths}

    @property
    def paths(self):
        return range(len(self.probabilities))

    def _declare(self, name, kind, written):
        node = parse(kind.removeprefix("random "))
        family = {(path,): written[path] if "random" in kind else written for path in self.paths}
        for lo in indices(node)[::2] if "[" in kind else ():
            first = whole(self.value(lo, {}))
            family = {(*key, k): part for key, parts in family.items() for k, part in enumerate(parts, first)}
        word, read = getattr(node, "value", node).id, {}
        for key, each in family.items():  # one object for all paths
            read[key] = read[0, *key[1:]] if key[0] and "random" not in kind else self._read(word, each)
        self.families[name] = read

    def _read(self, word, written):
        if word not in ("function", "operator", "set"):
            return ... if written == "=" else numbers(written)
        if word == "set":
            return Set(written)
        if isinstance(written, dict) and "points" in written:
            return Table(written)
        return self._formula(word, **(written if isinstance(written, dict) else {"formula": written}))

    def _places(self, parts, local):
        """The keys that the head of a definition stands for."""
        if not parts:
            return [((), local)]
        if not isinstance(parts[0], ast.Set):
            return [((whole(self.value(parts[0], local)), *key), at) for key, at in self._places(parts[1:], local)]
        rests = ((each[parts[0].elts[0].id], self._places(parts[3:], each)) for each in self.instances(parts, local))
        return [((int(k), *key), at) for k, rest in rests for key, at in rest]

    @contextmanager
    def changed(self, **changes):
        before = {name: getattr(self, name) for name in changes}
        vars(self).update(changes)
        try:
            yield
        finally:
            vars(self).update(before)

    def place(self, node, local):
        """The family and the key that this names, if it names an element."""
        name = getattr(getattr(node, "value", node), "id", None)
        if name in local or name not in self.families:
            return None
        at = indices(node) if isinstance(node, ast.Subscript) else []
        if bool(at) != ("[" in self.claim.vars.get(name, "[")):
            return None
        return name, (self.path, *(whole(self.value(index, local)) for index in at))

    def element(self, name, key):
        family = self.families[name]
        key = key if "random" in self.claim.vars.get(name, "random") else (0, *key[1:])
        if isinstance(later := family.get(key), Later):
            family[key] = ...
            with self.changed(path=key[0], shift=None):
                family[key] = self.attempt(*later)
        if family.get(key) is ...:
            raise Unclear
        require(family.get(key) is not None)
        return family[key]

    def _columns(self):
        """Each random element of `vars`, on all paths."""
        random = [name for name, kind in self.claim.vars.items() if "random" in kind]
        places = [(name, key[1:]) for name in random for key in self.families[name] if key[0] == 0]
        return {place: _Column(self, *place) for place in places}

    def alike(self, time):
        known = [column for (_, key), column in self._columns().items() if key and key[-1] <= time]
        return [path for path in self.paths if all(column[path] == column[self.path] for column in known)]

    def _law(self, columns):
        masses = Counter()
        for path, probability in enumerate(self.probabilities):
            masses[tuple(column[path] for column in columns)] += probability
        return masses

    def _are_independent(self, groups):
        joint, laws = self._law([column for group in groups for column in group]), list(map(self._law, groups))
        return prod(map(len, laws)) == len(joint) and all(
            joint[sum(values, ())] == prod(law[x] for law, x in zip(laws, values, strict=True))
            for values in product(*laws)
        )

    def _is_uniform(self, draw, lo, hi, local):
        name, (_, *key) = self.place(draw, local)
        self.value(draw, local)
        own = (columns := self._columns()).pop((name, tuple(key)))
        others = [c for at, c in columns.items() if at in self.draws or (key and at[1] and at[1][-1] < key[-1])]
        even = {((k,),): Fraction(1, hi - lo + 1) for k in range(lo, min(hi, lo + len(self.paths)) + 1)}
        return self._law([own]) == Counter(even) and self._are_independent([[own], others])


class _Column:
    """It is read only where it is needed, since later elements may follow from a conditional mean."""

    def __init__(self, world, name, key):
        self.world, self.name, self.key = world, name, key

    def __getitem__(self, path):
        value = tuple(np.ravel(self.world.element(self.name, (path, *self.key))))
        if not is_exact(*value):
            raise Unclear
        return value


def indices(node):
    return node.slice.elts if isinstance(node.slice, ast.Tuple) else [node.slice]
