"""Private. The Monte Carlo tab."""
