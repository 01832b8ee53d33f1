"""The seismograph's folder. It is only ever read."""
