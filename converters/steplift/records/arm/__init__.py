"""Reading records from the instances of an ARM population, and writing them back."""
