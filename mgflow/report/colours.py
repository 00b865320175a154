"""Colours that colour-blind readers can tell apart, from the palettes of Okabe and Ito, and of Paul Tol."""

from itertools import cycle

import xarray as xr

BLUE, ORANGE, GREEN, RED, PINK, SKY, YELLOW = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#d55e00",
    "#cc79a7",
    "#56b4e9",
    "#ecd444",
)
INK, GREY, PALE, FAINT = "#1c2733", "#5d6b7a", "#b9c3cd", "#e9edf1"
PALETTE = (BLUE, ORANGE, GREEN, PINK, SKY, RED, "#332288", "#999933", "#882255", GREY)

# A kind of component keeps to one family, and within a family neighbours differ in lightness.
FAMILIES = {
    "generator": (RED, "#7a3410", "#f2a878", "#882255", "#cc6677", "#4d2a1a"),
    "renewable": (YELLOW, GREEN, "#a6dbb8", "#117733", "#999933", "#f5ecb0"),
    "storage": (BLUE, SKY, "#332288", "#a9c8f0", "#0b3c5d", "#8877dd"),
    "load": PALETTE,
    "flexible_load": (PINK, "#aa4499", "#e8c4dc", "#5c2a54", "#b39ddb", "#7e57c2"),
}


def unit_colours(dataset: xr.Dataset, kind: str) -> dict[str, str]:
    """The colour that each component of a kind has in every chart."""
    return dict(zip(dataset[kind].values.tolist(), cycle(FAMILIES[kind]), strict=False))


def shades(colour: str) -> list[str]:
    """A heat map's scale. It changes in lightness alone, so it also reads in grey print."""
    return ["#f1f4f7", colour]
