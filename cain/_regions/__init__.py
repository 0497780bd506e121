"""Regions of interest: finding them through the registered tools, and their documents and drawings."""
