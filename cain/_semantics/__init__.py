"""Domains and labels, between the ontology's arrays and files, documents and the store."""
