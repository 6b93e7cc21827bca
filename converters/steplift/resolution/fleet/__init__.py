"""The facts of a fleet: things, stays, flights and hours. docs/history.md has the rules."""
