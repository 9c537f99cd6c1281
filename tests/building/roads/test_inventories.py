import random

import pytest

from netsched_core.building.district import read_district
from netsched_core.formats.questions.corrections import Correction, Corrections
from tests.building.roads.drawing import at, csv, layer, miles, osm, roads_from, rows, street


def road(name, *points, kind="Minor Arterial", **fields):
    return points, {"FULLNAME": name, "FUNC_CLASS": kind} | fields


MAIN = road("Main", (0, 0), (2, 0), SEGID="A", ROUTE="91", BMP=10, EMP=12, AADT=9000)
AROUND = road("Around", (2, 0), (2, 1), (1, 1), SEGID="Z")


def told(*items):
    return Corrections(tuple(Correction(*item) for item in items))


def test_a_side_road_splits_the_line_it_ends_on_with_its_mileposts():
    roads = roads_from(layer(MAIN, road("Side", (0.5, 0.005), (0.5, 1), SEGID="B")))
    main = [
        (r["link"], float(r["begin_milepost"]), float(r["end_milepost"]))
        for r in rows(roads)
        if r["name"] == "Main"
    ]
    assert main == [("A_2", 10, 10.5), ("A", 10.5, 12)]
    assert rows(roads, "counts") == [{"link": "A", "daily": "9000", "both_ways": "yes"}]
    assert miles(roads, (0, 0), (0.5, 1)) == pytest.approx(1.5, abs=0.011)


def test_a_project_that_names_a_split_segment_gets_all_of_it():
    projects = csv("projects.csv", "project,links,duration,capacity_during\nP,A,1,0.5")
    roads = roads_from(layer(MAIN, road("Side", (0.5, 0), (0.5, 1), SEGID="B")), projects)
    assert rows(roads, "projects")[0]["links"] == "A_2; A"


def test_streets_that_cross_meet_unless_the_planner_or_the_layer_says_otherwise():
    cross = road("Cross", (1, -1), (1, 1), SEGID="B")
    assert miles(roads_from(layer(MAIN, cross, AROUND)), (0, 0), (1, -1)) == 2
    apart = roads_from(layer(MAIN, cross, AROUND), overpasses=(at(1, 0),))
    assert (miles(apart, (0, 0), (1, -1)), len(apart.overpasses)) == (6, 1)
    bridge = road("Cross", (1, -1), (1, 1), SEGID="B", BRIDGE="T")
    assert miles(roads_from(layer(MAIN, bridge, AROUND)), (0, 0), (1, -1)) == 6
    assert (
        miles(roads_from(layer(MAIN, bridge, AROUND), junctions=(at(1, 0),)), (0, 0), (1, -1)) == 2
    )


def test_a_layer_with_a_vertex_at_its_junctions_has_overpasses_where_it_has_none():
    main = road("Main", (0, 0), (1, 0), (3, 0))
    lines = (
        road("Met", (1, -1), (1, 0), (1, 1)),
        road("Over", (2, -1), (2, 1)),
        road("Top", (1, 1), (2, 1)),
    )
    roads = roads_from(layer(main, *lines))
    assert (miles(roads, (0, 0), (1, -1)), miles(roads, (0, 0), (2, -1))) == (2, 5)


def test_a_freeway_without_ramps_meets_roads_only_where_its_count_changes():
    freeway = [
        road("I-15", (x, 0), (x + 2, 0), kind="Interstate", AADT=daily)
        for x, daily in ((0, 30_000), (2, 30_000), (4, 41_000))
    ]
    crossing = [road(f"Road {x}", (x, -1), (x, 1)) for x in (1, 2, 4)]
    roads = roads_from(layer(*freeway, *crossing, road("Frontage", (1, 1), (4, 1))))
    assert [miles(roads, (0, 0), (x, -1)) for x in (4, 2, 1)] == [5, 9, 10]
    assert {r["lanes"] for r in rows(roads) if r["road_class"] == "freeway"} == {"2"}


def test_a_freeway_with_ramps_is_entered_by_them_alone():
    freeway = [road("I-15", (x, 0), (x + 2, 0), kind="Interstate") for x in (0, 2)]
    lines = road("Over", (2, -1), (2, 1)), road("Exit", (1.7, 0), (2, 0.4), kind="Ramp")
    assert miles(roads_from(layer(*freeway, *lines)), (0, 0), (2, -1)) == 3.6


@pytest.mark.parametrize(
    "fields",
    [
        {"kind": "Proposed Major Collector"},
        {"kind": "Trail"},
        {"STATUS": "Planned"},
        {"TO_DATE": "2021-03-04"},
    ],
)
def test_roads_that_do_not_exist_are_left_out(fields):
    roads = roads_from(layer(MAIN, road("Other", (1, 0), (1, 1), **fields)))
    assert [link["name"] for link in rows(roads)] == ["Main"]
    assert any("Left out as" in text for text in roads.tables["links"].assumptions)


def test_the_latest_count_is_taken_and_zero_is_none():
    years = {"AADT2019": 0, "AADT2018": 500, "AADT2017": 400, "AADT2050": 900, "TRUCK_AADT": 7}
    roads = roads_from(
        layer(road("A", (0, 0), (1, 0), **years), road("B", (1, 0), (2, 0), AADT2019=0))
    )
    assert [(row["daily"], row["year"]) for row in rows(roads, "counts")] == [("500", "2018")]


def test_one_ways_and_mileposts_follow_the_direction_of_travel():
    against = road("One", (0, 0), (1, 0), ONEWAY="TF", ROUTE="5", BMP=3, EMP=4, LANES=2)
    roads = roads_from(
        layer(against, road("Two", (0, 0), (0, 1), (1, 1), (1, 0), ONEWAY="B", LANES=2))
    )
    assert (miles(roads, (1, 0), (0, 0)), miles(roads, (0, 0), (1, 0))) == (1, 3)
    one, two = rows(roads)
    assert (one["begin_milepost"], one["lanes"], two["lanes"]) == ("4", "2", "1")


@pytest.mark.parametrize(("each", "both_ways"), [(5200, "no"), (10_400, "yes")])
def test_a_divided_roads_count_is_judged_by_where_the_road_stops_being_divided(each, both_ways):
    sides = ((1, 0), (1.5, 0.02), (2, 0)), ((2, 0), (1.5, -0.02), (1, 0))
    divided = [road("Main", *side, ONEWAY="FT", AADT=each) for side in sides]
    roads = roads_from(layer(road("Main", (0, 0), (1, 0), AADT=10_000), *divided))
    assert [row["both_ways"] for row in rows(roads, "counts")] == ["yes", both_ways, both_ways]


def test_a_line_drawn_against_its_mileposts_is_found_out():
    backward = road("Main", (3, 0), (2, 0), SEGID="B", ROUTE="91", BMP=12, EMP=13)
    assert [row["begin_milepost"] for row in rows(roads_from(layer(MAIN, backward)))] == [
        "10",
        "13",
    ]


def test_a_missing_stretch_of_a_route_is_bridged_and_a_short_gap_joined():
    beyond = road("Main", (3, 0), (4, 0), SEGID="B", ROUTE="91", BMP=13, EMP=14)
    file = layer(MAIN, beyond, road("Short", (1, 0.03), (1, 1), SEGID="C"))
    roads = roads_from(file)
    assert (miles(roads, (0, 0), (4, 0)), miles(roads, (0, 0), (1, 1))) == (4, 2)
    (gap,) = roads.gaps
    assert len(roads_from(file, left_open=(gap.start,)).islands) == 1


def test_tables_give_lanes_and_true_miles_to_lines_that_have_only_posts():
    line = ((0, 0), (2, 0)), {"CORRIDOR": "C000007", "BEGIN_RP": "007+0.500", "END_RP": "008+1.200"}
    table = csv(
        "routes.csv",
        """ROUTE ID,BEGIN MILE,END MILE,BEGIN REF POINT,END REF POINT,THROUGH LANES,SPEED LIMIT
           C000007A,9.0,9.7,007+0.000,007+0.700,2,45
           C000007A,9.7,12.0,007+0.700,008+1.700,4,65
           C000009A,0,50,000+0.000,050+0.000,2,25""",
    )
    (link,) = rows(roads_from(layer(line), table))
    assert [link[c] for c in ("begin_milepost", "end_milepost", "lanes", "speed_mph")] == [
        "9.5",
        "11.5",
        "2",
        "65",
    ]
    assert link["capacity"] == str(2 * 2300)


def test_the_planner_names_a_column_a_county_and_the_usual_figures():
    file = layer(
        road("A", (0, 0), (1, 0), VEH=800, COUNTY="CACHE", kind="Major Collector"),
        road("B", (1, 0), (2, 0), VEH=900, COUNTY="RICH"),
    )
    usual = {"collector": {"rural_mph": 50, "lane_capacity": 700}}
    roads = roads_from(
        file,
        told=told(("column", "roads", "VEH", "daily")),
        counties=("Cache County",),
        usual=usual,
    )
    assert [(r["name"], r["speed_mph"], r["capacity"]) for r in rows(roads)] == [("A", "50", "700")]
    assert rows(roads, "counts")[0]["daily"] == "800"
    assert read_district([file]).counties == ("CACHE", "RICH")


def test_a_figure_that_cannot_be_right_is_named_by_its_row():
    (problem,) = read_district([layer(MAIN, road("B", (2, 0), (3, 0), SPEED_LIMIT=550))]).problems
    assert (problem.severity, problem.row) == ("warning", 2)
    assert '"550" under "SPEED_LIMIT"' in problem.message


def test_a_layer_of_projects_is_no_inventory_though_an_inventory_may_name_a_project():
    assert read_district([layer(road("A", (0, 0), (1, 0), AADT=900, PROJECT_NO="R-1"))]).source
    works = layer(road("A", (0, 0), (1, 0), AADT=900, Project="P", MOT="full"), name="work.geojson")
    district = read_district([layer(MAIN), works])
    assert (len(district.source.roads), len(district.tables["projects"].cells)) == (1, 1)


def test_beside_an_extract_a_layer_gives_counts_and_points_give_posts():
    posts = csv("posts.csv", "POST_NAME,X,Y\nU_41_204,-87,40\nS_26_3,-87.1,40")
    files = [osm(street("Main", (0, 0), (2, 0))), layer(MAIN), posts]
    district = read_district(files)
    (count,) = district.tables["counts"].cells.to_dict("records")
    assert district.kind == "openstreetmap"
    assert (float(count["longitude"]), count["daily"]) == (pytest.approx(at(1, 0)[0]), "9000")
    assert district.posts[["route", "post"]].to_numpy().tolist() == [["US 41", 204], ["SR 26", 3]]
    assert read_district(files, told(("table", "roads.geojson", "", "roads"))).kind == "inventory"


@pytest.mark.parametrize("seed", range(2))
def test_a_grid_drawn_carelessly_keeps_its_distances(seed):
    chance, lines = random.Random(seed), []
    for k in range(5):
        cut = chance.choice([1, 1.5, 2, 2.5, 3])
        for ends in ((0, cut), (cut, 4)):
            for flip in (1, -1):
                points = [(along, k)[::flip] for along in ends][:: chance.choice([1, -1])]
                lines.append(
                    road(
                        f"{flip} {k}",
                        *([v + chance.uniform(-0.002, 0.002) for v in p] for p in points),
                    )
                )
    roads = roads_from(layer(*lines))
    for x, y in ((4, 4), (1, 3), (3, 0)):
        assert miles(roads, (0, 0), (x, y)) == pytest.approx(x + y, abs=0.03)
    assert roads.islands == ()
