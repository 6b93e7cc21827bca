"""Querying a collection: the analysis of a query, its answer, hints, and the named queries."""
