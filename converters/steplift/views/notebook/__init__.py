"""Exploring a graph from Python and Jupyter: tables, displays, plots and reasoning."""
