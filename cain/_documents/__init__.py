"""Readers and writers of the documents that describe media, contexts and tools."""
