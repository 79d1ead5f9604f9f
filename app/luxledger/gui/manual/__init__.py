"""The manual under F1: the pages of docs/, read from disk."""
