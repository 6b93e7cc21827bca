"""The EXPRESS compiler (ISO 10303-11): text to syntax, syntax to a resolved Schema."""
