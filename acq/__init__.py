"""The daemon: settings, geometry, the per-record pipeline and the journal. Nothing here is public."""
