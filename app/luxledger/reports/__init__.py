"""Private. The one table layout, and its writers."""
