"""N1MM Logger+'s RadioInfo datagram, which tells station accessories where a radio is tuned."""
