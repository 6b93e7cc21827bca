"""How much each thing was used: one solver for amounts and readings, in any measure."""
