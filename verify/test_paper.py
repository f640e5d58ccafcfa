"""The bundled paper, with one test for each claim. A test passes when the verdict is the one on record."""

from lemmacheck.files.papers import bundled_paper
from lemmacheck.plugin import Claims

paper = Claims(bundled_paper())
