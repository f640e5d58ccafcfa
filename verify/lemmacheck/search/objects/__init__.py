"""From a claim about objects to a recipe for them, and from the numbers of a recipe back to exact objects."""
