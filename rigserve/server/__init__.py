"""What the dialects share on the network: listening, access rules and limits."""
