"""The Textual screens. They read the journal, and add the operator's decisions to it."""
