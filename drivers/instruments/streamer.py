"""A land streamer: passive phones towed behind the source, wired to any seismograph."""

from drivers.instruments.profile import Profile

PROFILE = Profile("streamer", {"survey": {"type": "streamer"}, "geometry": {"roll": True}}, device="nmea")
