"""The engine on a log, and the judge where the engine cannot tell."""
