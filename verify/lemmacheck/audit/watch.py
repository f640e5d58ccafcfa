"""The public name of the live watch."""

from lemmacheck.monitor.live.outcomes import LinkOutcome, Outcome, Sides
from lemmacheck.monitor.live.watch import Watch

__all__ = ["LinkOutcome", "Outcome", "Sides", "Watch"]
