"""Instrument profiles. A new one is a module with a `Profile`, and an entry in `PROFILES`."""

from drivers.instruments import dsi, geometrics, streamer
from drivers.instruments.profile import Profile

PROFILES = {profile.name: profile for profile in (geometrics.PROFILE, streamer.PROFILE, dsi.PROFILE)}


def recognised(header: str | None) -> Profile | None:
    """By what a record's INSTRUMENT header says."""
    said = (header or "").upper()
    return next((profile for profile in PROFILES.values() if any(mark in said for mark in profile.marks)), None)
