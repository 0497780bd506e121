"""Facts about formats: containers, codecs, levels, and the names that they go by."""
