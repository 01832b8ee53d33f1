"""A project's quick-look section: made from its stacks, kept for the screens, and written out."""
