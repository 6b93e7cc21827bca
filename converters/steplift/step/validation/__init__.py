"""Checking a population against its schema: structure, constraints, explanations and reports."""
