"""Borehole surveys: the levels of one record, and the run that they make together."""
