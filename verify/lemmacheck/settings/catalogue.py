"""Every setting, by the name that a claim gives under `about`."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from itertools import product
from typing import Any

from lemmacheck.language.claim import Context, Draft, Vocabulary, check
from lemmacheck.language.scope import Signature
from lemmacheck.language.statement import Link, Statement
from lemmacheck.language.tree import Kind
from lemmacheck.settings import martingale, operators, runs
from lemmacheck.settings.scene import Numbers, Scene, Setting, vocabulary
from lemmacheck.settings.space import PAPERS_D, SPACE, geometry, space
from mirrorprox import Problem

# These hypotheses are about computed names, so they come after all those that make the computation possible.
_POSITIVE_G = vocabulary(given=["G > 0"])
_POSITIVE_L = vocabulary(given=["L > 0"])

_CONSTANTS = frozenset({"D", "G", "L", "sigma", "range", "extent", "centre"})


def _problem_setting(words: Vocabulary, *parts: Callable[[Numbers, Problem], Scene]) -> Setting:
    def build(numbers: Numbers) -> Scene:
        task = operators.problem(numbers, geometry(numbers))
        scene = space(task.geometry) | operators.operator(numbers, task)
        for part in parts:
            scene |= part(numbers, task)
        return scene

    return Setting(SPACE + PAPERS_D + operators.OPERATOR + words, build)


def _mirror_prox_settings() -> Iterator[tuple[str, Setting]]:
    for any_d, noisy, smooth in product((False, True), repeat=3):
        name = "smooth-" * smooth + "noisy-" * noisy + "mirror-prox" + "-any-D" * any_d
        parts = [runs.ANY_D if any_d else PAPERS_D, operators.OPERATOR, runs.RUN, runs.MIRROR_PROX]
        parts += [runs.NOISE] * noisy + [operators.SMOOTH, _POSITIVE_L] * smooth + [_POSITIVE_G]
        yield name, Setting(sum(parts, SPACE), runs.mirror_prox_run)


SETTINGS = {
    "geometry": Setting(SPACE + PAPERS_D, lambda numbers: space(geometry(numbers))),
    "operator": _problem_setting(Vocabulary()),
    "smooth-operator": _problem_setting(operators.SMOOTH),
    "convex": _problem_setting(operators.CONVEX, operators.convex),
    "saddle-point": _problem_setting(operators.SADDLE_POINT, operators.saddle),
    "optimistic-ogd": Setting(SPACE + PAPERS_D + runs.RUN + runs.FREE_LOSSES, runs.free_run),
    **dict(_mirror_prox_settings()),
    "martingale": Setting(SPACE + PAPERS_D + martingale.TREE, martingale.martingale),
}

VOCABULARIES = {name: setting.vocabulary for name, setting in SETTINGS.items()}


@cache
def facts(name: str) -> tuple[Link, ...]:
    """What is true by construction of the names that this setting computes."""
    drafts = (Draft("fact", text, Context(), about=name) for text in VOCABULARIES[name].facts)
    return tuple(link for draft in drafts for link in check(draft, VOCABULARIES).statement.links)


def random_names(name: str) -> frozenset[str]:
    """What may differ between the runs on one input: the coins, and every computed value but the constants."""
    words = VOCABULARIES[name]
    values = {name for name, meaning in words.computed.items() if not isinstance(meaning, Signature)}
    return frozenset((values - _CONSTANTS) | {"coins"} if "coins" in words.context.vars else ())


def place_vectors(statement: Statement, numbers: Numbers, scene: Scene) -> Scene:
    """Add the claim's own vectors. Any numbers give a point of K: by projection, or by a step from the centre."""
    placed = {}
    for variable in statement.variables:
        raw: Any = numbers.values.get(variable.name)
        match variable.kind:
            case Kind.VECTOR:
                placed[variable.name] = raw
            case Kind.POINT:
                placed[variable.name] = scene.functions["project"](raw)
            case Kind.INNER:
                placed[variable.name] = scene.functions["prox"](scene.values["centre"], -raw)
    return replace(scene, values={**scene.values, **placed})
