"""The usual sources of uncertainty in a spectrum, each with the correlation that it has. The sizes are examples."""

from dataclasses import dataclass, replace

import numpy as np

from luxledger.budget.document import Effect
from luxledger.budget.effects import as_percent
from luxledger.budget.examples import as_example
from luxledger.budget.spectra import Measured


@dataclass(frozen=True)
class Preset:
    help: str
    effect: Effect

    def effect_for(self, measured: Measured | None, unit: str) -> Effect:
        """An absolute size is scaled to the spectrum, so that the example is a plausible one."""
        effect = replace(self.effect, hint=self.help, type=self.effect.type or "B")
        peak = float(np.abs(measured.value).max()) if measured else 1.0
        if isinstance(effect.u, float) and not effect.on:
            effect = replace(effect, u=float(f"{effect.u * peak:.1g}"))
        elif isinstance(effect.u, str):
            effect = replace(effect, u=as_percent(float(effect.u.rstrip(" %")), effect, unit))
        if effect.correlation == "bands" and measured:
            effect = replace(effect, edges=(round(float(np.median(measured.grid.array))),))
        return as_example(effect)


PRESETS = (
    Preset(
        "Scatter from one scan to the next, different at each wavelength. It averages out in an integral.",
        Effect(name="noise", u="0.5 %", correlation="none", type="A"),
    ),
    Preset(
        "Scatter that is there without light too, in the spectrum's unit. Take the standard deviation of dark scans.",
        Effect(name="dark noise", u=0.001, correlation="none", type="A"),
    ),
    Preset(
        "What is left after the dark signal is subtracted, the same at all wavelengths. It matters in the weak tails.",
        Effect(name="dark offset", u=0.0005, correlation="full"),
    ),
    Preset(
        "Scales all wavelengths alike, so it cancels in colour. Type twice the distance's relative uncertainty.",
        Effect(name="distance", u="0.2 %", correlation="full"),
    ),
    Preset(
        "Any other factor common to all wavelengths: alignment, aperture area, self-absorption. It cancels in colour.",
        Effect(name="scale", u="0.5 %", correlation="full"),
    ),
    Preset(
        "Copy U at a few wavelengths from the standard lamp's certificate. A certificate seldom gives the "
        "correlation: look at Unknown correlation for the worst case.",
        Effect(
            name="lamp certificate",
            wavelength=(250, 350, 450, 800, 1100, 2500),
            expanded=("2.4 %", "1.6 %", "1.2 %", "1 %", "1.2 %", "3 %"),
            k=2,
            correlation="basis",
            basis="fourier",
            order=1,
        ),
    ),
    Preset(
        "A wrong lamp current changes the filament's temperature, which tilts the spectrum. 0.1 % of current is "
        "about 2 K.",
        Effect(name="lamp temperature", on="temperature", u=1, temperature=3000, correlation="full"),
    ),
    Preset(
        "The whole wavelength scale is shifted. Take what is left after calibrating it on a mercury line.",
        Effect(name="wavelength offset", on="wavelength", u=0.1, correlation="full"),
    ),
    Preset(
        "The wavelength scale's error varies along it, and neighbours go partly together (CIE 198-SP1.4).",
        Effect(name="wavelength calibration", on="wavelength", u=0.1, correlation="neighbours", r=(0.3,)),
    ),
    Preset(
        "A scanning monochromator stops at a slightly different place each time. An array spectrometer has none.",
        Effect(name="wavelength repeatability", on="wavelength", u=0.05, correlation="none"),
    ),
    Preset(
        "Each amplifier gain, grating or filter has an error of its own. Type the wavelengths where they change.",
        Effect(name="gain or grating", u="0.2 %", correlation="bands"),
    ),
    Preset(
        "Light of other wavelengths that is left after any correction, in the spectrum's unit. It varies slowly.",
        Effect(name="stray light", u=0.001, correlation="exponential", length=100),
    ),
    Preset(
        "Ageing of the lamp or the instrument, when you know its size but not its shape over wavelength.",
        Effect(
            name="drift of unknown shape",
            u="0.3 %",
            correlation="basis",
            basis="legendre",
            order=20,
            weighting="1/f",
        ),
    ),
)
