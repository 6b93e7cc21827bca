"""EXPRESS code, run on symbols, as formulas over the lifted graph."""
