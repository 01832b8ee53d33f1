"""Checks. Each measures one thing, compares it with a named limit, and says what to do."""
