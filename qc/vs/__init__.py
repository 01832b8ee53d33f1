"""Shear-wave velocity from a dispersion curve. All of it is a field estimate."""
