"""Reading and writing the RDF formats."""
