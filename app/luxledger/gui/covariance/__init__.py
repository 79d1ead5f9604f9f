"""Private. The Covariance tab."""
