"""Private. The panel beside the table."""
