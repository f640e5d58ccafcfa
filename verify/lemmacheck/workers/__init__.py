"""Processes, deadlines and Dask. Nothing here knows of mathematics."""
