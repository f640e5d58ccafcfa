"""From a claim about objects to a recipe for them, which builds in as many hypotheses as it can."""
