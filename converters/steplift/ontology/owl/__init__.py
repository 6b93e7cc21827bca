"""OWL 2 DL ontologies of compiled schemas."""

from steplift.ontology.owl.core import fact_ontology
from steplift.ontology.owl.documents import converted, core_ontology, ontology, published

__all__ = ["converted", "core_ontology", "fact_ontology", "ontology", "published"]
