"""The public name of `Study`."""

from lemmacheck.files.studies import Study

__all__ = ["Study"]
