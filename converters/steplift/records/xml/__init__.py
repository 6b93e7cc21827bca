"""Records in STEP XML. A file is restated in the ARM's terms, and the ARM's reader does the rest."""
