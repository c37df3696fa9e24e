"""One radio shared by many: its mirror, the order of work, and the guards. No wire formats."""
