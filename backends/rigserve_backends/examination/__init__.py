"""Reading everything from a radio, recording the exchange, and replaying it to the driver."""
