"""A claim with one of its constants set to a number."""

from dataclasses import replace
from fractions import Fraction

from lemmacheck.language.claim import Claim, Context, check
from lemmacheck.language.parser import as_expression, parse_definition, parse_formula
from lemmacheck.settings.catalogue import VOCABULARIES


def pinned(claim: Claim, name: str, value: Fraction | int) -> Claim:
    """The number takes the place of its definition; or of its declaration, and of what is given of it alone."""

    def without(context: Context) -> Context:
        return Context(
            {own: kind for own, kind in context.vars.items() if own != name},
            tuple(text for text in context.given if as_expression(parse_formula(text)).free != {name}),
            tuple(text for text in context.let if parse_definition(text).name != name),
        )

    draft = claim.draft
    inherited = Context(let=(f"{name} = {value}",)) + without(draft.inherited)
    return check(replace(draft, inherited=inherited, own=without(draft.own), witness=None), VOCABULARIES)
