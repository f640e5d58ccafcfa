"""The claim language: text to a checked tree."""
