"""Exchange files (ISO 10303-21): reading, writing and the Population that they hold."""
