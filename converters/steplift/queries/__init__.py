"""SPARQL as text: its tokens, checks and rewritings, and the named queries."""
