"""The shack's side of pairing: its keys, and the port that admits paired machines."""
