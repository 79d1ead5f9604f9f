"""Private. Budget files, templates, settings and clipboard tables."""
