"""Private. From a laboratory's own spreadsheet to a budget, with an audit of its figures."""
