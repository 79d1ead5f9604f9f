"""Private. The immutable budget document, its edits and its problems."""
