"""The XSDs of the documents that CAIN reads and writes, and its classification scheme."""
