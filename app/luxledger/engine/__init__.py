"""Private. From a budget to its results: sensitivities, combination and coverage."""
