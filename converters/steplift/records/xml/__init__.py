"""Records in STEP XML. A file is restated in the ARM's terms, and then read like an ARM file."""
