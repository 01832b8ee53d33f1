"""Dispersion images, and the curves picked on them."""
