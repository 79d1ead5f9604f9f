"""The defined weighting functions, and whether a spectrum's wavelengths do one justice."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from luxledger._about import shipped
from luxledger.spectral.grid import SAME, Grid, covers, stepped, trapezium
from luxledger.spectral.numbers import Array

K_M, K_M_SCOTOPIC = 683.0, 1700.0
_FILES = {
    "photopic": ("V_lambda",),
    "scotopic": ("V_scotopic",),
    "observer-1931": ("x_bar", "y_bar", "z_bar"),
    "observer-1964": ("x10_bar", "y10_bar", "z10_bar"),
    "uv-hazard": ("uv_hazard",),
    "blue-hazard": ("blue_hazard",),
}
WEIGHTINGS = (*(name for names in _FILES.values() for name in names), "erythema")
_MOST_MISSED, _MOST_ROUGHNESS, _WIDEST_STEP = 0.002, 0.05, 10.5


@dataclass(frozen=True)
class Weighting:
    grid: Grid
    values: Array
    formula: Callable[[Array], Array] | None = None

    def on(self, wavelengths: Array) -> Array:
        """Linearly interpolated, and zero outside the table."""
        inside = (
            self.formula(wavelengths)
            if self.formula
            else np.interp(wavelengths, self.grid.array, self.values)
        )
        return np.where(covers(self.grid, wavelengths), inside, 0.0)


def _erythema(wavelengths: Array) -> Array:
    """ISO/CIE 17166:2019."""
    steep = 0.094 * np.minimum(298 - wavelengths, 0)
    return 10.0 ** np.where(wavelengths <= 328, steep, 0.015 * (140 - wavelengths))


@cache
def weighting(name: str) -> Weighting:
    if name == "erythema":
        grid = stepped(250, 400, 1)
        return Weighting(grid, _erythema(grid.array), _erythema)
    file, names = next(item for item in _FILES.items() if name in item[1])
    table = np.loadtxt(
        shipped("resources") / "cie" / f"{file}.csv", delimiter=",", skiprows=1, encoding="utf-8"
    )
    wavelengths, values = table[:, 0], table[:, 1 + names.index(name)]
    if file.endswith("hazard"):  # IEC 62471 has its coarse tables interpolated logarithmically.
        fine = stepped(wavelengths[0], wavelengths[-1], 1)
        return Weighting(fine, np.exp(np.interp(fine.array, wavelengths, np.log(values))))
    return Weighting(Grid(wavelengths), values)


@lru_cache(maxsize=64)
def weighted_sum(grid: Grid, names: tuple[str, ...]) -> Array:
    """Return the weights of ∫S·W for each weighting: names × wavelengths."""
    return np.array([weighting(name).on(grid.array) for name in names]) * trapezium(grid).T


def missed(table: Weighting, grid: Grid) -> float:
    """Return the part of the weighting's area that lies outside the wavelengths, where it matters."""
    sizes = np.abs(table.values)
    whole = float(trapezium(table.grid)[:, 0] @ sizes)
    inside = float(trapezium(table.grid, grid.array[0], grid.array[-1])[:, 0] @ sizes)
    return 1 - inside / whole if whole - inside > _MOST_MISSED * whole else 0.0


def too_coarse(table: Weighting, grid: Grid) -> float:
    """Return the widest step where the weighting is large, if the steps cannot follow it."""
    areas = trapezium(table.grid)[:, 0] * covers(grid, table.grid.array)
    sizes = np.abs(table.values)
    if not (whole := float(areas @ sizes)):
        return 0.0
    seen = np.interp(table.grid.array, grid.array, table.on(grid.array))
    interval = np.clip(np.searchsorted(grid.array, table.grid.array + SAME) - 1, 0, len(grid) - 2)
    steps = np.diff(grid.array)[interval]
    rough = areas @ np.abs(seen - table.values) > _MOST_ROUGHNESS * whole
    wide = (areas * sizes)[steps > max(_WIDEST_STEP, np.diff(table.grid.array).max())].sum() > 0.02 * whole
    return float(steps[areas * sizes >= 0.02 * (areas * sizes).max()].max()) if rough or wide else 0.0
