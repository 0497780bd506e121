"""Describing, comparing and searching pictures by their descriptors."""
