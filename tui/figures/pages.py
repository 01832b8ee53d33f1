"""The pages of the console, each a pair of figures."""

from collections.abc import Callable

from tui.figures import ground, waves
from tui.figures.canvas import Blank, Figure
from tui.figures.scene import NothingToShowError, Scene

Maker = Callable[[Scene], Figure | Blank]

PAGES: dict[str, tuple[Maker, Maker]] = {
    "gather and image": (waves.gather, waves.image),
    "difference and cut": (waves.difference, waves.cut),
    "particle motion": (waves.hodogram, waves.h_over_v),
    "spectra and f-x": (waves.spectra, waves.f_x),
    "Vs": (ground.vs_profile, ground.vs_words),
    "line": (ground.velocity_section, ground.vs_section),
}


def figures(scene: Scene) -> list[Figure | Blank]:
    """A figure that cannot be made says why, and never ends the console."""
    made: list[Figure | Blank] = []
    for make in list(PAGES.values())[scene.choices.page]:
        try:
            made.append(make(scene))
        except NothingToShowError as reason:
            made.append(Blank("", str(reason)))
        except Exception as error:
            made.append(Blank(scene.record.file, f"It cannot be drawn: {error}"))
    return made
