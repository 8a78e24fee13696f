"""Where the sites or the vertices of particles are, given their centres and orientations."""

from typing import Any

import numpy as np
import xarray as xr

from chainswarm.catalogue import sites_of


def turned(quaternions: Any, vectors: Any) -> Any:
    """The last axis of a quaternion is w, x, y, z. The other axes are broadcast."""
    real, imaginary = quaternions[..., :1], quaternions[..., 1:]
    return vectors + 2 * np.cross(imaginary, np.cross(imaginary, vectors) + real * vectors)


def long_axes(summary: dict[str, Any], quaternions: Any) -> Any:
    """Where each body's length points, or its normal if it is flat."""
    outline = summary["hull"]["vertices"] if "hull" in summary else sites_of(summary["config"])
    places = np.array(outline)[:, :3] - np.array(outline)[:, :3].mean(axis=0)
    sizes, directions = np.linalg.eigh(places.T @ places + np.diag([1e-9, 0, 0]))
    return turned(quaternions, directions[:, np.argmax(abs(sizes - sizes.mean()))])


def sites_at(config: dict[str, Any], centres: Any, turns: Any) -> Any:
    """With the axes (..., particle, site, axis). A particle is kept whole, so may leave the box.

    `turns` are angles, quaternions, or None.
    """
    return placed(np.array(sites_of(config), float)[:, :-1], centres, turns)


def placed(own: Any, centres: Any, turns: Any) -> Any:
    """The same for any points of a particle's own frame."""
    if turns is None:
        return centres[..., None, :]
    if turns.ndim == centres.ndim:
        return centres[..., None, :] + turned(turns[..., None, :], own)
    arms = np.exp(1j * turns)[..., None] * (own[:, 0] + 1j * own[:, 1])
    parts = [arms.real, arms.imag, np.zeros(arms.shape)][: centres.shape[-1]]
    return centres[..., None, :] + np.stack(parts, axis=-1)


def poses_in(frames: xr.Dataset) -> tuple[Any, Any]:
    turns = frames["orientations" if "orientations" in frames else "angles"]
    return frames["positions"].values, turns.values
