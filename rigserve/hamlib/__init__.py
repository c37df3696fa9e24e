"""Finding, running and supervising the user's own rigctld, for radios with no native driver."""
