"""Whole-process benchmarks. docs/performance.md holds the results."""
