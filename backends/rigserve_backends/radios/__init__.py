"""One package per family of radios. Each names its models in `MODELS`."""
