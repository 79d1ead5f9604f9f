"""Private. The Excel tab."""
