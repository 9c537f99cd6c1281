import json

import geopandas as gpd
import pytest

from netsched_core import NetschedError
from netsched_core.reports.gis import geojson_bytes, geopackage_bytes, has_coordinates
from tests.reports.support import by_hand, priced

A, BEND, B = [-86.0, 40.0], [-85.95, 40.05], [-85.9, 40.0]
NODES = "node,longitude,latitude\nA,-86,40\nB,-85.9,40"
LINKS = """link,from,to,free_flow_minutes,capacity,alpha,beta,two_way,geometry
           main,A,B,10,1000,1,1,no,
           side,A,B,15,1500,1,1,yes,"LINESTRING ({})" """
FROM_A, FROM_B = "-86 40, -85.95 40.05, -85.9 40", "-85.9 40, -85.95 40.05, -86 40"


def mapped(**texts):
    study = by_hand(**{"nodes": NODES, "links": LINKS.format(FROM_A)} | texts)
    return study, priced(study, "Plan é", M="T1", S="T2")


def features(study, plan, layer="flows", **options):
    return json.loads(geojson_bytes(study, plan, layer, **options))["features"]


def layers(content, folder):
    path = folder / "plan.gpkg"
    path.write_bytes(content)
    return gpd.read_file(path, layer="flows"), gpd.read_file(path, layer="work_zones")


def test_flows_match_the_hand_worked_case():
    main, side, _ = (feature["properties"] for feature in features(*mapped(), period="T1"))
    keys = ("flow", "base_flow", "flow_change", "minutes", "volume_capacity", "closed")
    assert [main[key] for key in keys] == [0, 750, -750, None, None, True]
    assert [side[key] for key in keys] == [1000, 250, 750, 25, 0.667, False]
    assert (side["plan"], side["from_node"], side["to_node"]) == ("Plan é", "A", "B")


@pytest.mark.parametrize("drawn", [FROM_A, FROM_B])
def test_lines_keep_their_shape_and_run_with_the_traffic(drawn):
    found = features(*mapped(links=LINKS.format(drawn)), period="T1")
    assert [f["geometry"]["coordinates"] for f in found] == [[A, B], [A, BEND, B], [B, BEND, A]]


def test_a_link_that_cannot_be_placed_keeps_its_figures():
    found = features(*mapped(nodes=None), period="T3")
    assert (found[0]["geometry"], found[0]["properties"]["flow"]) == (None, 750)
    assert found[2]["geometry"]["coordinates"] == [B, BEND, A]


def test_geopackage_holds_both_layers(tmp_path):
    flows, zones = layers(geopackage_bytes(*mapped()), tmp_path)
    assert flows.crs.to_epsg() == zones.crs.to_epsg() == 4326
    assert flows[flows["link"] == "main"]["flow"].tolist() == [0, 1000, 750]
    assert zones[["project", "period", "closed", "spending"]].to_numpy().tolist() == [
        ["M", "T1", True, 900],
        ["S", "T2", True, 400],
    ]
    assert [list(point) for point in zones.geometry[1].geoms[0].coords] == [A, BEND, B]


def test_a_period_without_work_has_an_empty_layer(tmp_path):
    flows, zones = layers(geopackage_bytes(*mapped(), period="T3"), tmp_path)
    assert (len(flows), len(zones)) == (3, 0)
    assert "project" in zones


def test_a_zone_left_in_place_is_listed_as_paused():
    study = by_hand(
        nodes=NODES,
        periods="period,hours,working\nT1,1,yes\nT2,1,no\nT3,1,yes",
        projects="project,links,duration,capacity_during,off_season\nM,main,2,0.5; 0,keep closed",
    )
    zones = [f["properties"] for f in features(study, priced(study, "A", M="T1"), "work_zones")]
    states = [(zone["status"], zone["capacity_factor"]) for zone in zones]
    assert states == [("working", 0.5), ("paused", 0.5), ("working", 0)]


def test_projected_coordinates_are_not_passed_off_as_degrees(tmp_path):
    study = by_hand(nodes="node,longitude,latitude\nA,500000,4400000\nB,510000,4400000")
    plan = priced(study, "A", M="T1")
    assert layers(geopackage_bytes(study, plan), tmp_path)[0].crs is None
    with pytest.raises(NetschedError, match="not in degrees"):
        geojson_bytes(study, plan)


def test_failures_read_as_messages():
    study = by_hand()
    assert not has_coordinates(study)
    with pytest.raises(NetschedError, match="no coordinates"):
        geopackage_bytes(study, priced(study, "A"))
    with pytest.raises(NetschedError, match="T1, T2 or T3"):
        geojson_bytes(*mapped(), period="T9")
