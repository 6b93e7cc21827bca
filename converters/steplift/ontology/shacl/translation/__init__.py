"""Symbolic execution of EXPRESS code, which turns it into formulas over the lifted graph."""
