"""OWL 2 DL ontologies of compiled schemas, and of our own terms."""

from steplift.ontology.owl.core import core_ontology, fact_ontology
from steplift.ontology.owl.documents import converted, ontology, published

__all__ = ["converted", "core_ontology", "fact_ontology", "ontology", "published"]
