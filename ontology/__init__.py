"""Label a picture's regions with the concepts of an RDFS domain, as plain functions over arrays."""

from cain.ontology._domain import Concept, Domain, DomainError
from cain.ontology._labelling import Labelled, Labelling, label
from cain.ontology._reading import read_domain

__all__ = ["Concept", "Domain", "DomainError", "Labelled", "Labelling", "label", "read_domain"]
