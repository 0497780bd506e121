"""Video over time: its shots, its temporal layers, and its segments for streaming."""
