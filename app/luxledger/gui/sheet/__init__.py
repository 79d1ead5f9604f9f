"""Private. The budget table."""
