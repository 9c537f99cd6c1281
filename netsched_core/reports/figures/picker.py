"""The map on which a planner chooses a project's links."""

from collections.abc import Collection, Sequence

from netsched_core.reports import palette
from netsched_core.reports.figures.canvas import Canvas, arc_title
from netsched_core.reports.figures.style import Figure, hover
from netsched_core.study.model import Network


def picker_map(
    network: Network,
    chosen: Collection[str],
    *,
    others: Collection[str] = (),
    names: tuple[str, str] = ("This project", "Other projects"),
    by_nodes: bool = False,
    ends: Sequence[int] = (),
    basemap: bool = False,
) -> Figure:
    """A click's `customdata` is an arc's index, or with `by_nodes` a node's."""
    canvas = Canvas(network, basemap=basemap)

    def arcs(links: Collection[str]) -> list[int]:
        return [arc for link in links for arc in network.arcs_of_link.get(link, ())]

    canvas.lines(range(len(network.link)), "Roads", palette.SAME_FLOW, 2)
    canvas.lines(arcs(others), names[1], palette.MUTED, 2.5)
    canvas.lines(arcs(chosen), names[0], palette.EXPANSION, 5.5)
    # One short link is lost in a county's network, so a halo shows where to look.
    canvas.lines(arcs(chosen), "", palette.EXPANSION, 26, opacity=0.2)
    if by_nodes:
        texts = [hover(f"Node {node}") for node in network.nodes]
        canvas.hover_points(canvas.drawing.nodes, texts, range(len(texts)))
    else:
        texts = [hover(*arc_title(network, arc)) for arc in range(len(network.link))]
        canvas.hover_arcs(texts, most_points=20_000)
    if ends:
        marker = {"color": palette.INK, "size": 12}
        points = canvas.drawing.nodes[list(ends)]
        canvas.markers(points, "First end", ["First end"] * len(ends), marker)
    return canvas.figure(height=None, reach=80)
