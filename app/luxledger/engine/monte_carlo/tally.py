"""A spectrum's mean and covariance over the trials, summed a chunk at a time so that no trials are kept."""

from dataclasses import dataclass

import numpy as np

from luxledger.spectral.numbers import Array


@dataclass(frozen=True)
class Tally:
    centre: Array
    """The estimate. Sums are of deviations from it, which keeps their digits."""
    count: int
    sums: Array
    products: Array
    """Of each two wavelengths, or only of each with itself."""

    @classmethod
    def of(cls, centre: Array, trials: Array, matrix: bool) -> "Tally":
        """Trials in which any value is not finite are left out."""
        deviations = trials - centre[:, None]
        if not np.isfinite(sums := deviations.sum(axis=1)).all():
            deviations = deviations[:, np.isfinite(deviations).all(axis=0)]
            sums = deviations.sum(axis=1)
        products = deviations @ deviations.T if matrix else np.einsum("ij,ij->i", deviations, deviations)
        return cls(centre, deviations.shape[1], sums, products)

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            self.centre, self.count + other.count, self.sums + other.sums, self.products + other.products
        )

    @property
    def mean(self) -> Array:
        return self.centre + self.sums / self.count

    @property
    def u(self) -> Array:
        squares = self.products if self.products.ndim == 1 else np.diag(self.products)
        return np.sqrt(np.maximum(squares - self.sums**2 / self.count, 0) / (self.count - 1))

    @property
    def covariance(self) -> Array | None:
        """Divided by N − 1. The RevStdLED guideline's N(N − 1), in its eqs. 27 and 28, is that of the mean."""
        if self.products.ndim == 1:
            return None
        return (self.products - np.outer(self.sums, self.sums) / self.count) / (self.count - 1)


def add_to(totals: dict[str, Tally], more: dict[str, Tally]) -> None:
    for symbol, tally in more.items():
        totals[symbol] = totals[symbol] + tally if symbol in totals else tally
