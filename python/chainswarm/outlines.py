"""Convex bodies as flat patches, seen along z from above."""

from typing import Any

import numpy as np
from scipy.spatial import ConvexHull

LIGHT = np.array([-0.4, 0.5, 0.77])


def silhouette(vertices: Any, rounding: float) -> Any:
    """The corners of a body's outline, in order."""
    angles = np.linspace(0, 2 * np.pi, 48 if rounding else 1, endpoint=False)
    circle = rounding * np.column_stack([np.cos(angles), np.sin(angles)])
    points = (vertices[:, None, :2] + circle).reshape(-1, 2)
    return points[ConvexHull(points).vertices]


def lit_faces(vertices: Any) -> list[tuple[Any, float]]:
    """The triangles of a polyhedron that face the viewer, each with its brightness."""
    if vertices.shape[1] == 2 or len(vertices) == 2:
        return []
    hull = ConvexHull(vertices)
    return [
        (vertices[corners, :2], 0.65 + 0.35 * float(plane[:3] @ LIGHT))
        for corners, plane in zip(hull.simplices, hull.equations, strict=True)
        if plane[2] > 0
    ]
