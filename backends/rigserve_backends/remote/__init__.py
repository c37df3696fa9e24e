"""The link between two rigserves: its messages, and the end of it that is at home."""
