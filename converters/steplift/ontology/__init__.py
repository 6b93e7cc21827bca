"""OWL and SHACL from a schema, and reasoning with them."""
