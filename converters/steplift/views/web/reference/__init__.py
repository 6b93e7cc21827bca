"""The documentation of an ontology, for `onto --format html` and for the pages of a site."""
