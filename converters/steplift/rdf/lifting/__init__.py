"""From a population to triples."""
