"""Running EXPRESS code on a population."""
