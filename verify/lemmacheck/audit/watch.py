"""The public name of the live watch."""

from lemmacheck.monitor.outcomes import LinkOutcome, Outcome, Sides
from lemmacheck.monitor.watch import Watch

__all__ = ["LinkOutcome", "Outcome", "Sides", "Watch"]
