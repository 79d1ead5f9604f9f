"""Private. The Spectral integrals tab."""
