"""Which column holds which field: headers, kinds of table and settings."""
