"""Flags and station file, start-up, and the subcommands."""
