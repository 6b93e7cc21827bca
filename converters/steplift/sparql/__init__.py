"""SPARQL as text: its tokens, checks and rewritings. Nothing here holds data."""
