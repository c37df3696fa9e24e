"""Drivers for radios and antennas. They run on anyio and know nothing of network clients."""
