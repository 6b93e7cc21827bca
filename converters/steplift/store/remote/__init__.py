"""A store on a SPARQL server."""
