"""Where the sites of particles are, given their centres and orientations."""

from typing import Any

import numpy as np
import xarray as xr

from chainswarm.catalogue import sites_of


def turned(quaternions: Any, vectors: Any) -> Any:
    """The last axis of a quaternion is w, x, y, z. The other axes are broadcast."""
    real, imaginary = quaternions[..., :1], quaternions[..., 1:]
    return vectors + 2 * np.cross(imaginary, np.cross(imaginary, vectors) + real * vectors)


def long_axes(sites: Any, quaternions: Any) -> Any:
    """Where each body's length points, or its normal if it is flat."""
    places = np.array(sites)[:, :3] - np.array(sites)[:, :3].mean(axis=0)
    sizes, directions = np.linalg.eigh(places.T @ places + np.diag([1e-9, 0, 0]))
    return turned(quaternions, directions[:, np.argmax(abs(sizes - sizes.mean()))])


def site_positions(config: dict[str, Any], frames: xr.Dataset) -> Any:
    """With the axes (..., particle, site, axis). A particle is kept whole, so may leave the box."""
    centres = frames["positions"].values
    own = np.array(sites_of(config), float)[:, :-1]
    if "orientations" in frames:
        return centres[..., None, :] + turned(frames["orientations"].values[..., None, :], own)
    arms = np.exp(1j * frames["angles"].values)[..., None] * (own[:, 0] + 1j * own[:, 1])
    parts = [arms.real, arms.imag, np.zeros(arms.shape)][: centres.shape[-1]]
    return centres[..., None, :] + np.stack(parts, axis=-1)
