"""Reading the records of what earlier releases stored."""
