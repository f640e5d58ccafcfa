"""A tree as text, LaTeX and MathML."""
