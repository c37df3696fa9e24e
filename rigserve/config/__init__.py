"""Flags and the station file, read into one typed configuration."""
