"""Distances on the ground between points given as longitude and latitude."""

import numpy as np

from netsched_core.arrays import Floats

_EARTH_RADIUS_MILES = 3958.7613
METERS_A_MILE = 1609.344
METERS_A_DEGREE = 111_195.0
"""Of latitude, like MILES_A_DEGREE."""
MILES_A_DEGREE = 69.09


def is_lon_lat(points: Floats) -> bool:
    """Whether these rows of x and y could all be degrees. Unknown ones could."""
    return not (np.abs(points) > (180, 90)).any()


def in_space(points: Floats) -> Floats:
    """Points as x, y, z in miles, between which short distances are straight lines."""
    longitude, latitude = np.radians(np.asarray(points, dtype=float).reshape(-1, 2)).T
    ring = np.cos(latitude)
    directions = [ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)]
    miles: Floats = _EARTH_RADIUS_MILES * np.column_stack(directions)
    return miles


def miles_between(first: Floats, second: Floats) -> Floats:
    """Within 0.5% for anything as short as a road."""
    miles: Floats = np.linalg.norm(in_space(first) - in_space(second), axis=1)
    return miles
