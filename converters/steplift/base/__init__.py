"""What every package may use: errors, limits, text, output and the version."""
