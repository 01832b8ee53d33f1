"""A simulated crew on a layered earth."""
