"""Quick-look sections. `reflection` and `corridor` are the two recipes, and the other modules their steps."""
