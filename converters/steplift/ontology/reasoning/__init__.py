"""The ontology and the data in OWL 2 DL, for owlready2 and HermiT."""
