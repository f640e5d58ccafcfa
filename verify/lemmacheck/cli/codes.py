"""The exit codes other than 0."""

UNEXPECTED = 1
BAD_INPUT = 2  # or a machine that lacks something, such as room on the disk
INTERNAL_ERROR = 3
INTERRUPTED = 130
