"""Draws the three sketches of method.md. The chain is a true one, worked out here."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle

BLUE, RED, GREY = "#56B4E9", "#D55E00", "#DDDDDD"


def canvas(width, height):
    figure = Figure(figsize=(width, height), layout="constrained")
    axes = figure.add_subplot(aspect="equal")
    axes.set_axis_off()
    return axes


def save(axes, name):
    axes.autoscale_view()
    axes.figure.savefig(Path(__file__).parent / "figures" / name, dpi=130)


def disk(axes, centre, colour, **look):
    axes.add_patch(Circle(centre, 1, **{"fc": colour, "ec": "0.2", "lw": 0.8} | look))


def arrow(axes, start, shift, label="", colour="k"):
    end = np.add(start, shift)
    axes.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "color": colour, "shrinkA": 0})
    axes.annotate(label, end, (4, 4), textcoords="offset points", color=colour)


def chain():
    axes = canvas(7.5, 2.9)
    places = [
        (0, 0),
        (3.4, 0.7),
        (6.5, -0.3),
        (9.9, 0.6),
        (1.9, 2.7),
        (7.6, 2.6),
        (3, -2),
        (12, -2),
    ]
    places = np.array(places, float)
    for place in places[4:]:
        disk(axes, place, GREY)
    for k in range(4):
        ahead, aside = places[k + 1] - places[k]
        flight = ahead - np.sqrt(4 - aside**2) if k < 3 else 1.5
        disk(axes, places[k], "none", ls=":")
        disk(axes, places[k] + (flight, 0), BLUE, alpha=0.85)
        arrow(axes, places[k], (flight, 0), str(k + 1))
    save(axes, "chain.png")


def lift():
    axes = canvas(7.5, 2.3)
    normal, incoming = np.array([np.cos(0.55), np.sin(0.55)]), np.array([1.0, 0])
    mirrored = 2 * (incoming @ normal) * normal - incoming
    fan = [np.array([np.cos(a), np.sin(a)]) for a in 0.55 - np.arcsin([0.1, 0.4, 0.7, 0.95])]
    kernels = {"straight": [incoming], "reflect": [mirrored], "direct": fan}
    for k, (name, directions) in enumerate(kernels.items()):
        mover = np.array([6.4 * k, 0])
        disk(axes, mover, GREY)
        disk(axes, mover + 2 * normal, BLUE)
        arrow(axes, mover - 1.7 * incoming, 1.7 * incoming)
        axes.text(*mover + (-1.6, 0.2), "e")
        arrow(axes, mover, 1.5 * normal, colour="0.35")
        axes.text(*mover + (0.45, -0.15), "n", color="0.35")
        for direction in directions:
            arrow(axes, mover + 2 * normal, 1.8 * direction, colour=RED)
        axes.text(*mover + (1, -1.7), name, ha="center")
    axes.update_datalim([(-2, -1.9), (16.8, 2.9)])
    save(axes, "lift.png")


def tiles():
    axes, width = canvas(6.4, 4.4), 13
    dice = np.random.default_rng(3)
    places = np.empty((0, 2))
    for place in dice.uniform((0, 0), (3 * width, 2 * width), (700, 2)):
        if (np.linalg.norm(places - place, axis=1) > 2).all():
            places = np.vstack([places, place])
            disk(
                axes,
                place,
                BLUE if (abs(place % width - width / 2) < width / 2 - 1).all() else GREY,
            )
    for corner in width * np.indices((3, 2)).reshape(2, -1).T:
        axes.add_patch(Rectangle(corner, width, width, fill=False, lw=1.4))
        axes.add_patch(Rectangle(corner + 1, width - 2, width - 2, fill=False, ec=RED, ls="--"))
    save(axes, "tiles.png")


if __name__ == "__main__":
    chain()
    lift()
    tiles()
