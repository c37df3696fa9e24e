"""Getting bytes to a device and back: ports, pacing and retries."""
