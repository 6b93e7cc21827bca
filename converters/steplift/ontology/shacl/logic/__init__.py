"""First-order formulas over an RDF graph, and their forms in SHACL Core and in SPARQL."""
