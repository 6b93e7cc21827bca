"""From triples back to a population."""
