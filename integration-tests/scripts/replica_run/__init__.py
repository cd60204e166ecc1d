"""The parts of the `replicas` script."""
