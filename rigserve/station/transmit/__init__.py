"""Who has the transmitter, what is allowed meanwhile, and getting it off the air."""
