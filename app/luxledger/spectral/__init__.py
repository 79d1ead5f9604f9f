"""Private. The numerics of spectra, on plain arrays. Wavelengths are in nm.

A spectrum's values are wavelengths × points, so that a batch of scalars broadcasts against them.
"""
