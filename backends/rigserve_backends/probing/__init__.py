"""Finding out what is on a port, by queries that change nothing on any device."""
