"""Linked data: the pages of a graph, served with a SPARQL endpoint or written as a static site."""
