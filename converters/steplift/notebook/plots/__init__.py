"""Drawings, made with matplotlib alone."""

from steplift.notebook.extras import require

require("matplotlib", "a plot")
