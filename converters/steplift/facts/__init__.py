"""What follows from the records of all the sources together."""
