"""Finds the road that a planner's words name, among remarks and second names."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from netsched_core.building.locating.names import Likeness, names_in
from netsched_core.building.locating.roadmap import RoadMap
from netsched_core.errors import NetschedError
from netsched_core.words import listing

Matches = dict[int, Likeness]

_WORK = (
    r"(?:re)?(?:surfac|pav|construct|build|plac|habilitat|pair|align|strip)(?:e|ed|ing|ion|ement)?|"
    r"hma|pccp?|overlay|mill(?:ing)?|patch(?:ing)?|widen(?:ing)?|improve(?:ments?)?|clos(?:e|ed|ure)|"
    r"bridge|culvert|deck|sidewalks?|pavement|rehab|work|project|the|and|of|on|along|&"
)
_BEFORE = re.compile(rf"(?i)^(?:(?:{_WORK}) )+|^.*\b(?:on|along) |^.*(?:[:,]| -) ")
_AFTER = re.compile(rf"(?i)(?:,| -| in| near| within| (?:{_WORK})\b(?<!and)(?<!&))(?: .*)?$")
_MORE_PLACES = re.compile(r"(?i)\b(?:from|to|at|between|and|of)\b|&")


class NoSuchPlaceError(NetschedError):
    """The words fit no place on the network. The message says why."""


@dataclass(frozen=True)
class Road:
    """The links that go by one name."""

    name: str
    links: frozenset[int]
    own: frozenset[int]
    """Those with the very name. The rest continue it across town, as N Main does S Main."""
    doubt: str = ""


def readings(roads: RoadMap, text: str) -> Iterator[Matches]:
    """The links that the text could name, the narrowest reading first."""
    for wording in dict.fromkeys(_trimmings(text)):
        bare = " ".join(re.sub(r"\([^()]*\)?", " ", wording).split())
        inside = [name for part in re.findall(r"\(([^()]+)", wording) for name in names_in(part)]
        outer = [roads.named(name) for name in names_in(bare)[:8]]
        inner = [roads.named(name) for name in inside[:8]]
        if len(known := [found for found in (*outer, *inner) if found]) > 1:
            shared = set(known[0]).intersection(*known)
            yield {link: max(found[link] for found in known) for link in shared}
        yield _either([*outer, roads.named(bare)])
        yield _either(inner)


def _trimmings(text: str) -> Iterator[str]:
    yield text
    shorter = [text]
    for _ in range(3):
        shorter.append(_BEFORE.sub("", shorter[-1], count=1))
    for wording in shorter:
        yield wording
        remark = _AFTER.search(wording)
        if remark and not _MORE_PLACES.search(remark[0]):
            yield wording[: remark.start()]


def _either(several: list[Matches]) -> Matches:
    found: Matches = {}
    for matches in several:
        for link, likeness in matches.items():
            found[link] = min(likeness, found.get(link, likeness))
    return found


def find_road(roads: RoadMap, text: str) -> Road:
    """The road that a project lies on."""
    every = [matches for matches in readings(roads, text) if matches]
    if not every:
        raise NoSuchPlaceError(f'No road on the map is called "{text}".')
    # Two names for one road may each cover only part of it, so the widest sure reading counts.
    sure = [matches for matches in every if min(matches.values()) <= Likeness.FITS]
    if sure:
        matches = max(sure[:2], key=len)
        own = frozenset(link for link, fit in matches.items() if fit <= Likeness.FITS)
        links = frozenset(link for link, fit in matches.items() if fit <= Likeness.OTHER_SIDE)
        return Road(text, links, own)
    matches = min(every, key=lambda found: min(found.values()))
    best = min(matches.values())
    links = frozenset(link for link, fit in matches.items() if fit == best)
    doubt = f'No road is called "{text}"; the closest is {labels(roads, links, joiner="or")}.'
    return Road(text, links, links, doubt)


def labels(roads: RoadMap, links: frozenset[int] | set[int], *, joiner: str = "and") -> str:
    names = sorted({roads.label(link) or "an unnamed road" for link in links})
    return listing(names, most=3, joiner=joiner)
