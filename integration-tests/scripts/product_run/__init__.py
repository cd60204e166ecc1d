"""The parts of the `products` script."""
