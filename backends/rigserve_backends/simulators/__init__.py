"""Simulated devices. Each family's package names its models in `SIMULATORS`.

They share the drivers' vocabulary but none of their codecs or tables, so that one misreading of
a manual cannot pass on both sides.
"""
