"""Pictures, described in data units and painted at whatever size there is."""
