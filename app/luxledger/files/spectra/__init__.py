"""Reads spectra from the files that spectrometers and laboratories write."""
