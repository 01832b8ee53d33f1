"""Linear sweeps."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from qc.arrays import Floats
from qc.filters import ramp
from qc.gather import Gather

_LEAD_S = 0.25  # a correlated wavelet is two-sided, so some time before zero is kept


@dataclass(frozen=True)
class Sweep:
    start_hz: float
    end_hz: float
    length_s: float

    def signal(self, dt: float) -> Floats:
        """sin(2 pi (f0 t + (f1 - f0) t^2 / 2 T)), tapered over 2% of each end."""
        t = dt * np.arange(max(round(self.length_s / dt), 2))
        wave = np.sin(2 * np.pi * t * (self.start_hz + (self.end_hz - self.start_hz) * t / (2 * self.length_s)))
        return np.asarray(wave * ramp(np.minimum(t, t[::-1]) / (0.02 * self.length_s)))

    def time_of(self, frequencies: Floats) -> Floats:
        return (frequencies - self.start_hz) / (self.end_hz - self.start_hz) * self.length_s


def correlate(gather: Gather, sweep: Sweep) -> Gather:
    """An uncorrelated vibrator record as if from a blow, as long as its listening time."""
    pilot, lead = sweep.signal(gather.dt), round(_LEAD_S / gather.dt)
    length = fft.next_fast_len(gather.data.shape[1] + len(pilot) + lead, real=True)
    spectra = fft.rfft(gather.data, length) * (fft.rfft(pilot, length).conj() / (pilot @ pilot)).astype(np.complex64)
    traces = np.roll(fft.irfft(spectra, length), lead, axis=1)[:, : gather.data.shape[1] - len(pilot) + lead]
    return Gather(traces, gather.dt, gather.t0 - lead * gather.dt)
