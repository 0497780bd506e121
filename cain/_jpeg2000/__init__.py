"""JPEG 2000 Part 1 as a structure of boxes, markers and packets. Nothing here decodes a sample."""
