"""A project's arcs as drives through its work zone, each in one direction."""

from collections.abc import Sequence

import numpy as np

from netsched_core.study.model import Network


def drives(network: Network, arcs: Sequence[int]) -> list[list[int]]:
    """The arcs in order, as runs that a vehicle can drive without turning back."""
    ends = {arc: (int(network.tail[arc]), int(network.head[arc])) for arc in arcs}
    found, left = [], list(arcs)
    while left:
        drive = [left.pop(0)]
        seen = set(ends[drive[0]])
        # Onward from its last arc's head, then back from its first arc's tail.
        for near, far, place in ((0, 1, -1), (1, 0, 0)):
            while joining := [
                arc
                for arc in left
                if ends[arc][near] == ends[drive[place]][far] and ends[arc][far] not in seen
            ]:
                left.remove(joining[0])
                seen.add(ends[joining[0]][far])
                drive.insert(len(drive) if place else 0, joining[0])
        found.append(drive)
    return found


def sides(network: Network, arcs: Sequence[int]) -> list[tuple[int, ...]]:
    """The arcs in at most two groups: a drive stays in one, and the way back takes the other."""
    groups: tuple[list[int], list[int]] = ([], [])
    for drive in drives(network, arcs):
        backward = {(network.head[arc], network.tail[arc]) for arc in drive}
        # One side of a divided road shares no nodes with the other, so the smaller group takes it.
        ranks = [
            (any((network.tail[arc], network.head[arc]) in backward for arc in own), len(own))
            for own in groups
        ]
        groups[ranks.index(min(ranks))].extend(drive)
    return [tuple(own) for own in groups if own]


def compass(east: float, north: float, latitude: float) -> str:
    """`northbound`, from a change in coordinates; "" if there is none or it is unknown."""
    if abs(latitude) <= 90:
        east *= np.cos(np.radians(latitude))
    if abs(east) > abs(north):
        return "eastbound" if east > 0 else "westbound"
    return ("northbound" if north > 0 else "southbound") if abs(north) > 0 else ""


def heading(network: Network, arcs: Sequence[int]) -> str:
    tails, heads = network.tail[list(arcs)], network.head[list(arcs)]
    east, north = (
        float((own[heads] - own[tails]).sum()) for own in (network.longitude, network.latitude)
    )
    return compass(east, north, float(network.latitude[tails[0]]))
