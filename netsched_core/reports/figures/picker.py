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
    by_nodes: bool = False,
    ends: Sequence[int] = (),
    basemap: bool = False,
) -> Figure:
    """A click's `customdata` is an arc's index, or with `by_nodes` a node's."""
    canvas = Canvas(network, basemap=basemap)

    def arcs(links: Collection[str]) -> list[int]:
        return [arc for link in links for arc in network.arcs_of_link.get(link, ())]

    canvas.lines(range(len(network.link)), "Roads", palette.SAME_FLOW, 2)
    canvas.lines(arcs(others), "Other projects", palette.MUTED, 2.5)
    canvas.lines(arcs(chosen), "This project", palette.EXPANSION, 5.5)
    if by_nodes:
        texts = [hover(f"Node {node}") for node in network.nodes]
        canvas.hover_points(canvas.drawing.nodes, texts, range(len(texts)))
    else:
        canvas.hover_arcs([hover(*arc_title(network, arc)) for arc in range(len(network.link))])
    if ends:
        marker = {"color": palette.INK, "size": 12}
        points = canvas.drawing.nodes[list(ends)]
        canvas.markers(points, "First end", ["First end"] * len(ends), marker)
    return canvas.figure(height=None)
