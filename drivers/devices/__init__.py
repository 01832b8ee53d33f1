"""Serial devices, which give position, depth and distance."""
