"""The text of random expressions, over every form of the language."""

import re

from lemmacheck.language.functions import FUNCTIONS

RELATIONS = ["<=", "<=", ">=", ">=", "<", ">", "=", "!="]

# Read off the table, so that a new function is drawn at once.
_CALLS = {name: f"{name}({', '.join('@' for _ in f.parameters)})" for name, f in FUNCTIONS.items() if f.parameters}
_RING = ["(@ + @)", "(@ - @)", "(@*@)", "(-@)", "abs(@)", "min(@, @)", "max(@, @)"]
_POWERS = ["(@)^2", "(@)^3", "(@)^0", "(@)^-1"]
_RATIONAL = [*_RING[:3] * 3, *_RING, *_POWERS, "(@/@)", "(@/@)", "floor(@)", "ceil(@)"]
_ROUGH = ["sqrt(@)", "exp(@)", "log(@)", "(@)^(1/2)", "(@)^(2/3)", "(@)^(@)", "e^(@)", "pi*@"]

SHAPES = {
    "ring": _RING,  # integers stay integers
    "rational": _RATIONAL,
    "smooth": [*_RING[:4], *_POWERS, "(@/@)", *_ROUGH, *(_CALLS[name] for name in _CALLS if FUNCTIONS[name].slope)],
    "any": [*_RATIONAL, *_ROUGH, *_CALLS.values()],
}


class Writer:
    """Its terms are over the integers n and m, the reals x and y, and the sequences a and b, unless told others."""

    VARIABLES = (("n", "int"), ("m", "int"), ("x", "real"), ("y", "real"), ("a", "real[1..n]"), ("b", "real[0..n]"))

    def __init__(self, random, shapes="any", numbers=("x", "y", "n", "m"), sequences=("a", "a", "b"), odd=0.2):
        self.random, self.pick, self.odd = random, random.choice, odd
        self.shapes, self.numbers, self.sequences = list(SHAPES[shapes]), list(numbers), list(sequences)

    def chance(self, p):
        return self.random.random() < p

    def index(self, bound):
        usual = self.pick([*bound[-2:] * 8, *bound, "1", "n"])
        odd = [f"{usual} - 1", f"n + 1 - {usual}", "max(1, min(n, floor(2*x)))", "m", self.pick(["x", "n/2", "2*y"])]
        odd += [f"max(1, min(n, ceil(a[{usual}])))"] * bool(self.sequences)
        return self.pick(odd) if self.chance(self.odd) else usual

    def range(self, bound):
        i, k = self.pick("ijk"), self.index(bound)
        spans = ["1..n", "1..n", f"1..{k}", f"{k}..n", f"1..{k} - 1", f"{k} + 1..n", f"max(1, {k} - 1)..{k}"]
        return i, f"{i}={self.pick([*spans, f'{k}..{self.index(bound)}']) if self.chance(4 * self.odd) else '1..n'}"

    def expression(self, depth, bound=(), reductions=("sum", "sum", "sum", "prod", "min", "max")):
        if depth <= 0 or self.chance(0.1):
            if self.sequences and self.chance(0.5 if bound else 0.2):
                return f"{self.pick(self.sequences)}[{self.index(bound)}]"
            return self.pick([*self.numbers, *bound, self.pick(["0", "1", "2", "0.5"])])
        if reductions and self.chance(0.25):
            i, over = self.range(bound)
            return f"{self.pick(reductions)}({over}, {self.expression(depth - 1, (*bound, i), reductions)})"
        return re.sub("@", lambda _: self.expression(depth - 1, bound, reductions), self.pick(self.shapes))

    def formula(self, depth, bound=()):
        if self.chance(0.3) and len(bound) < 3:
            i, over = self.range(bound)
            return f"forall({over}, {self.formula(depth, (*bound, i))})"
        return f"{self.expression(depth, bound)} {self.pick(RELATIONS)} {self.expression(depth - 1, bound)}"

    def definitions(self):
        """What they define is drawn from then on. A function may take the name of a built-in one."""

        def term():
            return self.expression(1, ("i",))

        if self.chance(0.3):
            name, self.shapes = self.pick(["f", "f", "sign"]), [shape for shape in self.shapes if "sign" not in shape]
            yield f"{name}(x) = {self.expression(2)}"
            self.shapes += [f"{name}(@)"] * 6
        if self.chance(0.4):
            step = self.pick(["S[i-1]", f"{term()}*S[i-1]", "max(S[i-1], 1)", "sum(j=0..i-1, S[j])", "P[i-1]"])
            yield from ["S[0] = x", "P[0] = 1", f"S[i=1..n] = {step} + {term()}", f"P[i=1..n] = S[i] - {term()}"]
            self.sequences += ["S", "P"]
        if self.chance(0.3):
            yield f"c = {self.expression(2)}"
            self.numbers.append("c")
