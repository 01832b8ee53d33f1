"""The error that a user can act on."""


class UserError(Exception):
    """Wrong usage, settings or project. The message names the cause and the remedy."""
