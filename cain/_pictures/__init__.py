"""Still and animated pictures: their files, their pixels and their metadata."""
