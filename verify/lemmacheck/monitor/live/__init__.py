"""The engine on a solver's steps, as they come."""
