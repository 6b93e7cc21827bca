"""Records from an ARM population."""
