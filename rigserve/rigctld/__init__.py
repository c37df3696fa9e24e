"""The rigctld dialect: its command table, a parser without I/O, and the server."""
