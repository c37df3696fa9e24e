"""rigserve and rigctld, measured in turn on the same simulated radios. Linux only."""
