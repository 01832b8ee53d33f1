"""Keep other people's text from steering the terminal."""


def plain(text: str) -> str:
    """Control characters, escapes among them, are shown as their codes."""
    return "".join(letter if letter.isprintable() else letter.encode("unicode_escape").decode() for letter in text)
