"""Evidence that relations between real numbers contradict each other, which takes only arithmetic to check."""
