"""From a point's stack to its images and its curve."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, model_validator

from qc.arrays import Floats, Indices
from qc.dispersion.curve import Curve
from qc.dispersion.image import Grid, Image
from qc.dispersion.phase_shift import steer, whiten
from qc.dispersion.picking import pick_curve
from qc.dispersion.spectra import spectra_at
from qc.filters import unit_peak
from qc.gather import Gather
from qc.levels import Levels
from qc.limits import Limits
from qc.motion import pmt
from qc.moveout import background, signal_window
from qc.snr import signal_to_noise
from qc.stacking import Stack

FEWEST_TRACES = 4
PMT_VIEWS = ("vertical_pmt", "horizontal_pmt")


class Imaging(BaseModel):
    """The `[dispersion]` table of survey.toml."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    fmin_hz: float = Field(3, gt=0, description="The lowest frequency imaged.")
    fmax_hz: float = Field(100, gt=0, le=5000, description="The highest frequency imaged.")
    vmin_mps: float = Field(50, ge=10, description="The lowest phase velocity imaged.")
    vmax_mps: float = Field(1500, le=10_000, description="The highest phase velocity imaged.")

    @model_validator(mode="after")
    def _ordered(self) -> "Imaging":
        for low, high in (("fmin_hz", "fmax_hz"), ("vmin_mps", "vmax_mps")):
            if getattr(self, low) >= getattr(self, high):
                raise ValueError(f"{low} must be under {high}")
        return self

    @property
    def grid(self) -> Grid:
        return Grid(self.fmin_hz, self.fmax_hz, self.vmin_mps, self.vmax_mps)


@dataclass(frozen=True, eq=False)
class View:
    """One component or transform: a trace for each station, in order along the line. `channels` are their indices."""

    gather: Gather
    channels: Indices
    sound: Indices  # the rows fit for an image


@dataclass(frozen=True, eq=False)
class Imager:
    """Views and images of one stack, each made when first asked for."""

    stack: Stack
    settings: Imaging

    @cached_property
    def names(self) -> tuple[str, ...]:
        return (*self.stack.spread.lines, *(PMT_VIEWS if len(self._pairs[0]) else ()))

    @cached_property
    def _pairs(self) -> tuple[Indices, Indices]:
        return self.stack.spread.paired("vertical", "radial")

    @cached_property
    def _transforms(self) -> dict[str, Floats]:
        vertical, radial = (self.stack.gather.data[channels] for channels in self._pairs)
        return dict(zip(PMT_VIEWS, pmt(vertical, radial), strict=True))

    def view(self, name: str) -> View:
        gather, sound = self.stack.gather, self.stack.sound
        if (line := self.stack.spread.lines.get(name)) is not None:
            return View(gather.with_data(gather.data[line]), line, np.flatnonzero(sound[line]))
        vertical, radial = self._pairs
        return View(gather.with_data(self._transforms[name]), vertical, np.flatnonzero(sound[vertical] & sound[radial]))

    @cached_property
    def _outward(self) -> float:
        """A split spread is imaged on the side that reaches further."""
        along = self.stack.spread.along[self.stack.sound]
        return 1.0 if along.max(initial=0) >= -along.min(initial=0) else -1.0

    def image(self, name: str) -> Image | None:
        """None without geometry, or with too few sound traces at different offsets."""
        view = self.view(name)
        offsets = self.stack.spread.along[view.channels[view.sound]] * self._outward
        order = np.argsort(offsets, kind="stable")
        order = order[offsets[order] > 0]
        offsets = offsets[order]
        if self.stack.spread.offsets is None or len(np.unique(offsets)) < FEWEST_TRACES:
            return None
        gather = view.gather.with_data(unit_peak(view.gather.data[view.sound[order]]))
        window = signal_window(Levels(gather), np.arange(len(offsets)), offsets)
        grid = self.settings.grid
        frequencies = grid.frequencies(gather.dt)
        spectra = spectra_at(gather.data * window, gather.dt, frequencies)
        quiet = background(gather, window)
        snr = None if quiet is None else signal_to_noise(spectra, window, gather.data[:, quiet], gather.dt, frequencies)
        return Image(
            steer(whiten(spectra), offsets, frequencies, grid.velocities), frequencies, grid.velocities, offsets, snr
        )

    def curve(self, limits: Limits) -> tuple[Curve, Image | None]:
        """The point's curve, and the image of its main component."""
        name = "vertical" if "vertical" in self.names else self.names[0]
        image = self.image(name)
        return () if image is None else pick_curve(image, limits, name), image
