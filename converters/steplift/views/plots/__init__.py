"""Drawings, made with matplotlib alone."""

from steplift.base.extras import require

require("notebook", "a plot", "matplotlib")
