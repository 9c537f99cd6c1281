"""A work zone feed, from its upload to its place on the network."""

import json

from netsched_core.cli import main
from netsched_core.formats.read import SourceFile
from netsched_core.workspace.editing.import_merge import keeping_other_feeds, with_zones_placed
from tests.formats.support import TOWN, read, town_tables


def feed(publisher):
    """A made-up closure of the town's link 11."""
    properties = {
        "core_details": {
            "event_type": "work-zone",
            "road_names": ["Main St"],
            "direction": "eastbound",
        },
        "start_date": "2027-06-01T12:00:00Z",
        "end_date": "2027-06-20T20:00:00Z",
        "vehicle_impact": "all-lanes-closed",
    }
    line = {"type": "LineString", "coordinates": [[-85.2, 41.1], [-85.15, 41.1]]}
    event = {"id": "1", "type": "Feature", "properties": properties, "geometry": line}
    document = {"feed_info": {"version": "4.2", "publisher": publisher}, "features": [event]}
    return SourceFile(f"{publisher}.geojson", json.dumps(document).encode())


def test_a_feed_replaces_only_its_own_publishers_zones_and_is_placed():
    existing = town_tables() | read(feed("City"), feed("State")).tables
    taken = keeping_other_feeds(read(feed("City")).tables, existing)
    zones = with_zones_placed(taken, existing)[0]["fixed_zones"].cells
    assert zones[["zone", "links"]].to_numpy().tolist() == [["State-1", "11"], ["City-1", "11"]]


def test_the_commands_place_a_feed(tmp_path, capsys):
    for name, text in TOWN.items():
        (tmp_path / f"{name}.csv").write_text("\n".join(map(str.strip, text.splitlines())), "utf-8")
    (tmp_path / "City.geojson").write_bytes(feed("City").data)
    assert main(["import", str(tmp_path)]) == 0
    assert "Placed 1 of 1 fixed work zone" in capsys.readouterr().out
    assert main(["check", str(tmp_path), "--json"]) == 0
    problems = json.loads(capsys.readouterr().out)["problems"]
    assert not [problem for problem in problems if problem["column"] == "links"]
