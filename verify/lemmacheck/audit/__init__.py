"""From claims to verdicts, and what rests on what."""
