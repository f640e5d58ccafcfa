"""The guessed types, in words."""

from collections.abc import Iterable, Iterator, Mapping

_NOUNS = {
    "int": ("an integer", "integers"),
    "real": ("real", "real"),
    "vector": ("a vector", "vectors"),
    "matrix": ("a matrix", "matrices"),
    "function": ("a function", "functions"),
    "operator": ("an operator", "operators"),
    "set": ("a convex set", "convex sets"),
    "random int": ("a random integer", "random integers"),
    "random real": ("a random real", "random reals"),
    "random vector": ("a random vector", "random vectors"),
    "random matrix": ("a random matrix", "random matrices"),
}


def sentences(guessed: Mapping[str, str], types: Mapping[str, str], doubts: Iterable[str]) -> Iterator[str]:
    """One for all the plain names, then the doubts about them, and one for each family."""
    groups = {type: [name for name in guessed if guessed[name] == type] for type in _NOUNS}
    clauses = [
        f"{', '.join(names)} {'are' if names[1:] else 'is'} {_NOUNS[type][len(names) > 1]}"
        for type, names in groups.items()
        if names
    ]
    if clauses:
        yield "; ".join(clauses)
    yield from doubts
    for name, type in guessed.items():
        kind, bracket, bounds = type.partition("[")
        if bracket:
            family = "family" if bounds.count("..") > 1 else "sequence"
            yield f"{name} is a {family} of {'reals' if kind == 'real' else _NOUNS[kind][1]}, {name}[{bounds}"
    for name, type in types.items():
        if "[" not in type and "[" in types.get(stem := name.rstrip("0123456789"), ""):
            noun = "number" if type in ("int", "real") else "variable"
            yield f"{name} is a {noun} of its own, not {stem}[{name[len(stem) :]}]"
