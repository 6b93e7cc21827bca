"""STEP XML: the encoding that the domain models of AP239 and AP242 share."""
