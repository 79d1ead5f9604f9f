"""Private. The workbooks."""
