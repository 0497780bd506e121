"""Where a plan meets files: reading sources, running steps, verifying and delivering."""
