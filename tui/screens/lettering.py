"""Letters that can be read from two metres away."""

# Five rows of pixels each, from the top down.
_GLYPHS = {
    "A": "010 101 111 101 101", "D": "110 101 101 101 110", "E": "111 100 110 100 111", "F": "111 100 110 100 100",
    "G": "0111 1000 1011 1001 0111", "H": "101 101 111 101 101", "I": "1 1 1 1 1", "M": "10001 11011 10101 10001 10001",
    "N": "1001 1101 1011 1001 1001", "O": "0110 1001 1001 1001 0110", "P": "110 101 110 100 100",
    "R": "110 101 110 101 101", "S": "011 100 010 001 110", "T": "111 010 010 010 010",
    "V": "10001 10001 01010 01010 00100",
    "W": "10001 10001 10101 11011 10001", "X": "101 101 010 101 101", "-": "00 00 11 00 00", " ": "0 0 0 0 0",
    "●": "00001 00001 10010 01010 00100", "▲": "00100 00100 01110 01110 11111", "✖": "10001 01010 00100 01010 10001",
}  # fmt: skip
_CELLS = {"00": " ", "10": "▀", "01": "▄", "11": "█"}


def large(words: str, width: int, rows: int) -> str:
    """In 3 or 5 rows, as wide as fits. Words that do not fit at all stay as they are."""
    pixels = ["0".join(_GLYPHS[letter].split()[row] for letter in words) for row in range(5)]
    if not (stretch := min(width // max(len(pixels[0]), 1), 2 if rows < 5 else 3)):
        return words
    pairs = (
        zip(pixels, pixels, strict=True)
        if rows >= 5
        else zip(["0" * len(pixels[0]), *pixels[1::2]], pixels[::2], strict=True)
    )
    return "\n".join(
        "".join(_CELLS[a + b] * stretch for a, b in zip(upper, lower, strict=True)) for upper, lower in pairs
    )
