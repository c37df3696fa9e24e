"""Building a station from its configuration, and running it until it is told to stop."""
