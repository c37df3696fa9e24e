"""The station layer at each end of a link between two rigserves."""
