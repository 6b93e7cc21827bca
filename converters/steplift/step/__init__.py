"""ISO 10303 itself: EXPRESS, Part 21, mappings and validation. It knows nothing of fleets."""
