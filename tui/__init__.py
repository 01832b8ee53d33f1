"""What faces the terminal: the command line and the screens. Nothing here is public."""
