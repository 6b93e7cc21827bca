"""Checking a population against its schema: the evaluator, structure checks and reports."""
