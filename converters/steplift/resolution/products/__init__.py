"""Product structure and properties, resolved from the records of all files."""
