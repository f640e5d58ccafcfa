"""Claims along a stream of numbers: a live run or a log."""
