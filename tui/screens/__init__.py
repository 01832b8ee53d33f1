"""The Textual screens. They only read the journal."""
