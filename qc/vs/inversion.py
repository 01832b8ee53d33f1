"""A smooth layered Vs model by damped Gauss-Newton steps on disba's modes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from qc.arrays import Floats
from qc.dispersion.curve import Curve, Pick, trusted_fundamental
from qc.vs.quick import quick_profile

_FEWEST_PICKS, _PICKS_USED = 8, 20
_SMOOTHING = 0.05  # a step of e between layers costs as much as a misfit of this on one pick
_ITERATIONS = 10
_SATURATED_VP_MPS = 1500.0
_HIGHER_MODE_FIT = 0.06


class Ground(BaseModel):
    """The `[inversion]` table of survey.toml: what a curve cannot tell."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    enabled: bool = Field(True, description="Invert each point's curve in the background.")
    layers: int = Field(8, ge=2, le=20, description="With the half-space.")
    poisson: float = Field(0.33, gt=0, lt=0.5, description="Poisson's ratio above the water table.")
    water_table_m: float | None = Field(None, ge=0, description="Below it, Vp is at least 1500 m/s.")
    density_kgm3: float = Field(1900, gt=0, description="Of every layer.")


@dataclass(frozen=True)
class Layer:
    """`low_mps` and `high_mps` come from inverting the picks' 85% bounds."""

    top_m: float
    vs_mps: float
    low_mps: float
    high_mps: float


@dataclass(frozen=True)
class Profile:
    layers: tuple[Layer, ...]
    misfit: float | None  # RMS, as a share of velocity
    converged: bool
    constrained_to_m: float
    higher_picks: int = 0

    @property
    def vs10_mps(self) -> float | None:
        """The travel-time average of the top 10 m, where the picks constrain that much."""
        if not self.converged or self.constrained_to_m < 10:
            return None
        tops, vs = np.array([(layer.top_m, layer.vs_mps) for layer in self.layers]).T
        return round(average_vs(tops, vs, 10), 1)


def average_vs(tops: Floats, vs: Floats, depth_m: float) -> float:
    """Depth over the vertical travel time to it."""
    return depth_m / float((np.diff(np.minimum(np.r_[tops, np.inf], depth_m)) / vs).sum())


def invert(curve: Curve, wave: str, ground: Ground, misfit_limit: float) -> Profile | None:
    """None where too little of the curve is trusted."""
    picks = _thinned(trusted_fundamental(curve))
    if len(trusted_fundamental(curve)) < _FEWEST_PICKS:
        return None
    wavelengths = [pick.wavelength_m for pick in picks]
    deepest = max(wavelengths) / 2
    tops = np.r_[0, np.geomspace(min(min(wavelengths) / 3, deepest / 2), deepest, ground.layers - 1)]
    model = _Model(tops, wave, ground)
    middles = np.r_[(tops[:-1] + tops[1:]) / 2, deepest]
    vs, misfit = model.fit(np.maximum.accumulate(np.interp(middles, *quick_profile(curve))), picks, "velocity_mps")
    higher = model.matched(vs, _thinned([pick for pick in curve if pick.mode and pick.trusted])[::2])
    if higher:
        vs, misfit = model.fit(vs, [*picks, *higher], "velocity_mps")
    low, high = (model.fit(vs, picks, bound)[0] for bound in ("low_mps", "high_mps"))
    rows = np.round([tops, vs, np.min([low, vs, high], axis=0), np.max([low, vs, high], axis=0)], 2).T.tolist()
    fitted = round(misfit, 4) if np.isfinite(misfit) else None
    return Profile(tuple(Layer(*row) for row in rows), fitted, misfit <= misfit_limit, round(deepest, 1), len(higher))


def _thinned(picks: Sequence[Pick]) -> list[Pick]:
    """Even in the logarithm of wavelength, so that every depth counts alike."""
    if not picks:
        return []
    lengths = np.log([pick.wavelength_m for pick in picks])
    wanted = np.linspace(lengths.min(), lengths.max(), _PICKS_USED)
    return [picks[n] for n in np.unique(np.abs(lengths - wanted[:, None]).argmin(axis=1))]


@dataclass(frozen=True, eq=False)
class _Model:
    tops: Floats
    wave: str
    ground: Ground

    def velocities(self, vs: Floats, frequencies: Floats, mode: int) -> Floats:
        """NaN where the mode does not exist. `frequencies` rise."""
        from disba import DispersionError, PhaseDispersion  # it takes seconds to load

        ground, periods = self.ground, 1 / frequencies[::-1]
        vp = vs * np.sqrt((2 - 2 * ground.poisson) / (1 - 2 * ground.poisson))
        if ground.water_table_m is not None:
            middles = (self.tops + np.r_[self.tops[1:], np.inf]) / 2
            vp = np.where(middles > ground.water_table_m, np.maximum(vp, _SATURATED_VP_MPS), vp)
        columns = np.diff(self.tops, append=2 * self.tops[-1]), vp, vs, np.full(len(vs), ground.density_kgm3)
        try:  # in km, and with a root step fine enough not to jump modes in soil
            found = PhaseDispersion(*(column / 1000 for column in columns), dc=0.0005)(periods, mode, self.wave)
        except (DispersionError, ZeroDivisionError):
            return np.full(len(periods), np.nan)
        known = dict(zip(found.period.tolist(), found.velocity * 1000, strict=True))
        return np.array([known.get(period, np.nan) for period in periods.tolist()])[::-1]

    def matched(self, vs: Floats, picks: list[Pick]) -> list[Pick]:
        """A higher ridge's picks under the number of the mode that the model puts nearest, if one is near."""
        frequencies, seen = np.array([(pick.frequency_hz, pick.velocity_mps) for pick in picks]).reshape(-1, 2).T
        for mode in (1, 2) if len(picks) > 2 else ():
            if (near := np.abs(self.velocities(vs, frequencies, mode) / seen - 1) < _HIGHER_MODE_FIT).mean() > 0.6:
                return [replace(pick, mode=mode) for pick, fits in zip(picks, near, strict=True) if fits]
        return []

    def fit(self, start: Floats, picks: Sequence[Pick], target: str) -> tuple[Floats, float]:
        """Vs that fits one attribute of the picks, and its RMS misfit."""
        seen = np.log([getattr(pick, target) for pick in picks])
        modes = {
            mode: np.array([p.frequency_hz for p in picks if p.mode == mode])
            for mode in sorted({p.mode for p in picks})
        }
        rough = _SMOOTHING * np.diff(np.eye(len(start)), axis=0)

        def errors(log_vs: Floats) -> Floats:
            found = np.concatenate([self.velocities(np.exp(log_vs), f, mode) for mode, f in modes.items()])
            return np.asarray(np.r_[np.log(found) - seen, rough @ log_vs])

        model, damping = np.log(start), 1e-3
        error = errors(model)
        for _ in range(_ITERATIONS if np.isfinite(error).all() else 0):
            slopes = (
                np.nan_to_num(np.column_stack([errors(model + 0.01 * unit) - error for unit in np.eye(len(model))]))
                / 0.01
            )
            for _ in range(5):
                step = np.linalg.solve(slopes.T @ slopes + damping * np.eye(len(model)), -slopes.T @ error).clip(
                    -0.4, 0.4
                )
                if (trial := errors(model + step)) @ trial < error @ error:
                    break
                damping *= 8
            else:
                break
            gain, model, error, damping = 1 - (trial @ trial) / (error @ error), model + step, trial, damping / 3
            if gain < 0.02:
                break
        return np.exp(model), float(np.sqrt(np.mean(error[: len(picks)] ** 2)))
