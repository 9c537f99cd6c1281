import bz2
import gzip
import struct

import osmium
import pytest

from netsched_core.building.district import read_district
from netsched_core.building.roads import osm as reader
from netsched_core.building.roads.osm_tags import road_from
from netsched_core.errors import NetschedError
from netsched_core.formats.read import SourceFile
from tests.building.roads.drawing import at, miles, osm, roads_from, rows, street

MAIN = street("Main", (0, 0), (1, 0), (2, 0))
CROSS = street("Cross", (1, -1), (1, 0), (1, 1))


def error_of(file):
    (problem,) = read_district([file]).problems
    assert (problem.severity, problem.file) == ("error", file.name)
    return problem.message


def test_ways_meet_at_a_shared_node_but_not_at_an_overpass():
    loop = street("Loop", (2, 0), (2, 1), (1, 1))
    assert miles(roads_from(osm(MAIN, CROSS, loop)), (0, 0), (1, -1)) == 2
    over = street("Cross", (1, -1), (1, 0, 1), (1, 1))
    assert miles(roads_from(osm(MAIN, over, loop)), (0, 0), (1, -1)) == 6


@pytest.mark.parametrize(("tag", "east", "west"), [("yes", 1, 3), ("-1", 3, 1), ("no", 1, 1)])
def test_one_ways_are_kept(tag, east, west):
    around = street("Around", (0, 0), (0, 1), (1, 1), (1, 0))
    roads = roads_from(osm(street("Short", (0, 0), (1, 0), oneway=tag), around))
    assert (miles(roads, (0, 0), (1, 0)), miles(roads, (1, 0), (0, 0))) == (east, west)


@pytest.mark.parametrize(
    "tags",
    [{"highway": kind} for kind in ("footway", "service", "proposed", "construction", "track")]
    + [{"access": "private"}, {"motor_vehicle": "no"}],
)
def test_what_cars_cannot_drive_is_left_out(tags):
    roads = roads_from(osm(MAIN, street("Other", (1, 0), (1, 1), **tags)))
    assert {link["name"] for link in rows(roads)} == {"Main"}


@pytest.mark.parametrize(
    ("tags", "lanes", "mph"),
    [
        ({"lanes": "4", "maxspeed": "45 mph"}, 2, 45),
        ({"lanes": "3", "maxspeed": "30"}, 1, 30),
        ({"lanes": "3", "oneway": "yes", "maxspeed": "100"}, 3, 62),
        (
            {"lanes": "3", "oneway": "yes", "turn:lanes": "left||right", "maxspeed": "50 km/h"},
            1,
            31,
        ),
    ],
)
def test_lanes_are_one_directions_through_lanes(tags, lanes, mph):
    road = road_from({"highway": "primary"} | tags)
    assert (road["lanes"], road["speed_mph"]) == (lanes, mph)


def test_a_chain_becomes_one_link_with_its_names_and_its_travel_time():
    tags = {"ref": "I 69;SR 45", "alt_name": "Old Pike"}
    first = street("Main", (0, 0), (0.2, 0), maxspeed="20 mph", **tags)
    second = street("Main", (0.4, 0), (0.2, 0), maxspeed="30 mph", **tags)
    (link,) = rows(roads_from(osm(first, second)))
    assert (link["route"], link["other_names"], link["speed_mph"]) == (
        "I 69; SR 45",
        "Old Pike",
        "24",
    )
    assert float(link["length_miles"]) == pytest.approx(0.4, abs=0.001)


def test_every_packing_and_order_reads_alike(tmp_path):
    plain = osm(MAIN, CROSS)
    with osmium.SimpleWriter(tmp_path / "t.osm.pbf") as writer:
        for item in osmium.FileProcessor(osmium.io.FileBuffer(plain.data, "osm")):
            writer.add(item)
    for file in (
        SourceFile("t.osm.bz2", bz2.compress(plain.data)),
        SourceFile("t.osm.gz", gzip.compress(plain.data)),
        SourceFile("download", (tmp_path / "t.osm.pbf").read_bytes()),
        osm(MAIN, CROSS, ways_first=True),
        osm(MAIN, CROSS, sign=-1),
    ):
        roads = roads_from(file)
        assert (len(rows(roads)), miles(roads, (0, 0), (1, 1))) == (4, 2)


def test_neighboring_extracts_join_without_doubling_what_they_share():
    east = street("East", (2, 0), (3, 0))
    roads = roads_from(osm(MAIN, CROSS), osm(MAIN, east, name="east.osm"))
    assert sum(float(link["length_miles"]) for link in rows(roads)) == pytest.approx(5, abs=0.01)
    assert miles(roads, (1, 1), (3, 0)) == 3


def test_a_way_that_the_extract_cuts_ends_at_an_edge():
    lane = street("Lane", (1, 0), (1, 0.1), (1, 9), highway="residential")
    nodes = rows(roads_from(osm(MAIN, lane, missing=[(1, 9)])), "nodes")
    assert max(nodes, key=lambda node: float(node["latitude"]))["edge"] == "yes"


def test_an_area_is_chosen_by_county_line_or_by_corners():
    border = ((-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5), (-0.5, -0.5)), {}
    county = (
        '<relation id="1"><member type="way" ref="3" role="outer"/>'
        '<tag k="admin_level" v="6"/><tag k="name" v="Cedar County"/></relation>'
    )
    file = osm(MAIN, CROSS, border, extra=county)
    assert read_district([file]).counties == ("Cedar County",)
    for choice in ({"counties": ("cedar",)}, {"area": (at(-1, -1), at(0.5, 1))}):
        roads = roads_from(file, **choice)
        assert [link["name"] for link in rows(roads)] == ["Main"]
        assert rows(roads, "nodes")[1]["edge"] == "yes"
    with pytest.raises(NetschedError, match=r'no county "Elm"\. Choose Cedar County'):
        roads_from(file, counties=("Elm",))
    with pytest.raises(NetschedError, match="No road lies in the chosen area"):
        roads_from(file, area=(at(8, 8), at(9, 9)))


def test_an_island_is_shown_and_joined_only_at_the_planners_word():
    file = osm(MAIN, street("Lost", (0.5, 0.02), (0.5, 0.5), highway="residential"))
    roads = roads_from(file)
    assert [(island.roads, island.miles) for island in roads.islands] == [(("Lost",), 0.48)]
    (gap,) = roads.gaps
    assert (gap.road, gap.other_road, gap.is_joined) == ("Lost", "Main", False)
    assert gap.feet == pytest.approx(0.02 * 5280, abs=2)
    joined = roads_from(file, joins=((gap.start, gap.end),))
    assert (joined.islands, joined.gaps[0].is_joined) == ((), True)
    assert miles(joined, (0, 0), (0.5, 0.5)) == 1
    with pytest.raises(NetschedError, match="No road to join"):
        roads_from(file, joins=((gap.start, at(5, 5)),))


def test_shops_come_from_points_and_outlines():
    outline = ((0, 1), (0.2, 1), (0.2, 1.2), (0, 1.2), (0, 1)), {"shop": "supermarket"}
    point = '<node id="7" lon="-87" lat="40.1"><tag k="amenity" v="cafe"/></node>'
    shops = read_district([osm(MAIN, outline, extra=point)]).shops.set_index("value")
    assert shops.loc["cafe", "latitude"] == 40.1
    assert tuple(shops.loc["supermarket", ["longitude", "latitude"]]) == pytest.approx(at(0.1, 1.1))


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (osm(MAIN).data[:-20], "damaged or incomplete"),
        (bz2.compress(osm(MAIN).data)[:-20], "damaged or incomplete"),
        (b"\0\0\0\x0d\x0a\x09OSMHeader\x18\x7f", "damaged or incomplete"),
        (b"", "not an OpenStreetMap extract"),
        (gzip.compress(b"a,b\n1,2", mtime=0), "not an OpenStreetMap extract"),
        (b'<!DOCTYPE osm [<!ENTITY a "b">]><osm version="0.6"/>', "not an OpenStreetMap extract"),
        (osm(street("Path", (0, 0), (1, 0), highway="path")).data, "no roads that are open"),
    ],
)
def test_a_faulty_file_is_refused_in_words(data, words):
    assert words in error_of(SourceFile("town.osm", data))


def test_a_file_that_unpacks_far_beyond_its_size_is_refused():
    packed = gzip.compress(b'<osm version="0.6">') + gzip.compress(b" " * 1_000_000) * 60
    assert "unpacks to over 50 MB" in error_of(SourceFile("town.osm.gz", packed))
    blob = b"\x10\x80\x80\x80\x08\x1a\x01x"  # says that it unpacks to 16 MiB
    header = b"\x0a\x09OSMHeader\x18" + bytes([len(blob)])
    blocks = (struct.pack(">I", len(header)) + header + blob) * 4
    assert "unpacks to over 50 MB" in error_of(SourceFile("town.osm.pbf", blocks))


@pytest.mark.parametrize("limit", ["MOST_WAYS", "MOST_POINTS", "MOST_NODES"])
def test_each_stated_limit_is_held(monkeypatch, limit):
    monkeypatch.setattr(reader, limit, 0)
    assert "Download an extract of the study area" in error_of(osm(MAIN, CROSS))
