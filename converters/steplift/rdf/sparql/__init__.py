"""SPARQL as text: its tokens, and the checks and rewritings that every engine needs."""
