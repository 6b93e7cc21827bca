"""Finding out what each SOURCE argument is, and reading one file or many."""
