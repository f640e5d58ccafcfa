"""The model of an object, from the two codes that a search varies. Low codes give the simplest."""

from dataclasses import replace

from lemmacheck.evaluate.objects.models.bodies import Ball, Halfspace, Hull
from lemmacheck.evaluate.objects.models.maps import Disc, Rotation
from lemmacheck.evaluate.objects.models.maximum import Maximum
from lemmacheck.evaluate.objects.models.model import Model, Traits
from lemmacheck.evaluate.objects.models.separable import Separable
from lemmacheck.language.tree import Kind


def model(traits: Traits, dim: int, form: int, pieces: int) -> Model:
    """The more dimensions, the fewer pieces, for the judge's sake. A prox or a projection mixes at most three."""
    if traits.kind is Kind.SET:
        if form == 2 and "D" not in traits.limits:
            return Halfspace(traits, dim, 0)
        if form == 1 and dim > 1 and not traits.is_least:
            return Ball(traits, dim, 0)
        return Hull(traits, dim, min(2 + pieces, {1: 2 + traits.is_least, 2: 4}.get(dim, 3)))
    if traits.kind is Kind.OPERATOR and form and dim > 1 and "G" not in traits.limits:
        return (Rotation if form == 1 else Disc)(traits, dim, 0)
    traits = replace(traits, is_least=traits.is_least or (traits.is_star and form < 2))
    if traits.kind is Kind.FUNCTION and traits.kinks and form:
        most = 5 if dim < 3 else 3 - traits.is_least if traits.is_solved or dim > 4 else 3
        return Maximum(traits, dim, min(3 - form + pieces, most))
    return Separable(traits, dim, min(pieces + ("G" in traits.limits), 3 if dim == 1 else 2 if dim < 4 else 1))
