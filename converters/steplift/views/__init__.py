"""Showing the facts to people: the history, notebook displays, plots and web pages."""
