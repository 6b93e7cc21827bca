"""Drawings, made with matplotlib alone."""

from steplift.extras import require

require("notebook", "a plot", "matplotlib")
