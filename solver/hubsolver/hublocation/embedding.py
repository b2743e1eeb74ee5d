"""Points for the columns, and a linear bound on the distances in terms of those points.

For any points x and any vector u, `D[h, g] >= u . (x_h - x_g) - offset(|u|)`, where `offset(s)` is
the most by which `s |x_h - x_g|` exceeds `D[h, g]` for any two columns. So the points decide only
how good the bound is, and never whether it holds.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hubsolver.common.clock import Clock
from hubsolver.problem import Floats, Indices

_LANDMARKS, _CURVATURE_LANDMARKS, _AXES = 48, 10, 3
_REFITS = 4
_BLOCK = 1 << 17  # pairs of columns at a time
_BIN_SHIFT = 18  # Leaves a float32's exponent and five more bits: 32 bins an octave.
_SHORTEST = 1e-12  # Shorter lengths count as this, so that no ratio overflows.


def embed(distances: Floats) -> Floats:
    """Points whose distances resemble these, up to scale, by classical scaling from landmarks.

    The distances are read as arcs on the sphere that fits them best, and the points get the
    chords. The plane is the sphere of curvature 0.
    """
    marks, nearest = [int(distances[0].argmax())], np.full(len(distances), np.inf)
    for _ in range(min(_LANDMARKS, len(distances)) - 1):
        marks.append(int(np.minimum(nearest, distances[marks[-1]], out=nearest).argmax()))
    arcs = distances[marks] / (distances[marks].max() or 1.0)
    few = arcs[:_CURVATURE_LANDMARKS, marks[:_CURVATURE_LANDMARKS]]
    angle, reach = 0.5, 0.5  # of the longest arc, in half turns
    for _ in range(4):
        angles = np.linspace(max(angle - reach, 0), min(angle + reach, 1), 9)
        spectra = np.linalg.eigvalsh(_centred(_squared_chords(few, angles[:, None, None])))
        angle, reach = angles[np.abs(spectra[:, :-_AXES]).sum(axis=1).argmin()], reach / 4
    squares = _squared_chords(arcs, angle)
    values, vectors = np.linalg.eigh(_centred(squares[:, marks]))
    axes = np.flatnonzero(values > 1e-9 * abs(values[-1]))[-_AXES:]
    if not len(axes):
        return np.zeros((len(distances), 1))
    points: Floats = squares.T @ (vectors[:, axes] / (-2 * np.sqrt(values[axes])))
    points -= points.mean(axis=0)
    return points


def _squared_chords(arcs: Floats, angle: Floats | float) -> Floats:
    return np.asarray((arcs * np.sinc(arcs * angle / 2)) ** 2)


def _centred(squares: Floats) -> Floats:
    squares = squares - squares.mean(axis=-1, keepdims=True)
    return np.asarray((squares.mean(axis=-2, keepdims=True) - squares) / 2)


def refit(points: Floats, distances: Floats) -> Floats:
    """Move each of many sets of points so that they are nearly, and at most, these distances apart.

    The steps are those of stress majorisation. Then each set is shrunk as far as it must be.
    """
    longest = distances.max(axis=(1, 2), keepdims=True)
    distances = distances / np.where(longest, longest, 1)
    is_same = np.eye(points.shape[1], dtype=bool)
    for turn in range(_REFITS + 1):
        moves = points[:, :, None] - points[:, None]
        apart = np.sqrt(np.einsum("shga,shga->shg", moves, moves))
        ratios = distances / np.maximum(apart, _SHORTEST)
        if turn < _REFITS:
            points = np.einsum("shg,shga->sha", ratios, moves) / points.shape[1]
    shrunk = ratios.min(axis=(1, 2), where=~is_same, initial=2, keepdims=True)
    return np.asarray(points * (shrunk * longest))


def lengths(points: Floats, others: Floats) -> Floats:
    """The distance from each of some points to each of the others."""
    squares = sum((a[:, None] - b) ** 2 for a, b in zip(points.T, others.T, strict=True))
    return np.asarray(np.maximum(np.sqrt(squares), _SHORTEST))


@dataclass(frozen=True)
class Envelope:
    """The highest convex function of the points' distance that stays under the true distance.

    Attributes:
        corners: The distances between points at which its slope changes, from 0 on.
        slopes: Its slope from each corner on.
        offsets: `offset` of each slope. That is convex, so a line between two of these is above it.
        size: The number of columns that it was worked out for.
    """

    corners: Floats
    slopes: Floats
    offsets: Floats
    size: int

    @classmethod
    def under(cls, distances: Floats, points: Floats, columns: Indices, clock: Clock) -> Envelope:
        """Work it out for some columns, from the least ratio among pairs of about one length."""
        bins = 1 << (31 - _BIN_SHIFT)
        ratios, longest, step = np.full(bins, np.inf), np.zeros(bins), _BLOCK // len(columns)
        for start in range(0, len(columns), step):
            clock.check()
            some, others = columns[start : start + step], columns[start:]
            apart = lengths(points[some], points[others]).ravel()
            at = apart.astype(np.float32).view(np.int32) >> _BIN_SHIFT
            np.minimum.at(ratios, at, distances[some[:, None], others].ravel() / apart)
            np.maximum.at(longest, at, apart)
        ratios, longest = ratios[longest > 0], longest[longest > 0]
        hull = [(0.0, 0.0, -1.0)]  # a corner, its height, and the slope that leads to it
        for length, height in zip(longest.tolist(), (ratios * longest).tolist(), strict=True):
            while (slope := (height - hull[-1][1]) / (length - hull[-1][0])) <= hull[-1][2]:
                hull.pop()
            hull.append((length, height, slope))
        corners, _, slopes = np.array(hull).T
        offsets = ((slopes[1:, None] - ratios) * longest).max(axis=1, initial=0)
        return cls(corners[:-1], slopes[1:], offsets, len(columns))

    def slope(self, apart: Floats) -> Floats:
        """The best length for u between points so far apart."""
        return self.slopes[self.corners.searchsorted(apart, side="right") - 1]

    def offset(self, slopes: Floats) -> Floats:
        """At least `offset` of each of these, none of which may exceed the last slope."""
        return np.asarray(np.interp(slopes, self.slopes, self.offsets))
