"""The links that a project means when it does not give a link's own id."""

import re
from collections.abc import Collection
from functools import cached_property
from itertools import pairwise

from netsched_core.study.model import Network

_BETWEEN_NODES = re.compile(r" *(?:->|→|>|[-–—]| to ) *")


def sides_of(name: str, links: Collection[str]) -> list[str]:
    """A travel model's link whose directions differ is imported as `12 AB` and `12 BA`."""
    return [side for side in (f"{name} AB", f"{name} BA") if side in links]


class LinkNames:
    def __init__(self, network: Network) -> None:
        self._network = network

    @cached_property
    def _between(self) -> dict[tuple[str, str], list[str]]:
        network = self._network
        links: dict[tuple[str, str], list[str]] = {}
        for link, tail, head in zip(network.link, network.tail, network.head, strict=True):
            if max(tail, head) < len(network.nodes):
                links.setdefault((network.nodes[tail], network.nodes[head]), []).append(link)
        return links

    def steps(self, name: str) -> list[list[str]]:
        """For each stretch that `name` covers, the links that it could be; [] if it names none.

        `10-15` is the link from node 10 to node 15, and `10-15-22` goes on to node 22.
        """
        if name in self._network.arcs_of_link:
            return [[name]]
        if sides := sides_of(name, self._network.arcs_of_link):
            return [[side] for side in sides]
        # Node ids may hold dashes themselves, so every place to cut is tried.
        pairs = ((name[: cut.start()], name[cut.end() :]) for cut in _BETWEEN_NODES.finditer(name))
        if direct := [link for pair in pairs for link in self._between.get(pair, ())]:
            return [list(dict.fromkeys(direct))]
        path = [self._between.get(pair, []) for pair in pairwise(_BETWEEN_NODES.split(name))]
        return [list(dict.fromkeys(links)) for links in path] if all(path) else []
