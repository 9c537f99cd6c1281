import pytest

from tests.support import study

LINKS = "link,from,to,free_flow_minutes,capacity,length_miles,two_way\n"
ROADS = LINKS + "main,A,B,10,1000,6,yes\nside,A,B,15,1500,7,yes\n"
PROJECT = "project,links,duration,capacity_during\n"


def warnings(**texts):
    return "\n".join(problem.message for problem in study(**texts).warnings)


def test_a_sound_study_has_none():
    assert warnings(links=ROADS) == ""


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        ({"links": LINKS + "main,A,B,0.1,1000,6,\nside,A,B,0.1,1500,6,"}, "3,600 mph"),
        ({"links": ROADS + "typo,B,A,0.1,1000,6,"}, "on 1 link: typo"),
        ({"links": ROADS + "far,B,A,5000,1000,5280,"}, "over 300 miles on 1 link: far"),
        (
            {"links": ROADS, "nodes": "node,longitude,latitude\nA,-85,41\nB,-85,41.001"},
            "times the distance between its nodes",
        ),
        ({"links": LINKS + "main,A,B,10,48000,,\nside,A,B,15,48000,,"}, "capacity is 48,000"),
        ({"demand": "origin,destination,trips\nA,B,10000"}, "both be for one hour"),
        (
            {
                "links": ROADS + "on,B,C,5,900,3,yes\nstub,B2,D,5,900,3,yes",
                "nodes": "node,longitude,latitude\nB,-85,41\nB2,-85,41",
            },
            "same place: B = B2",
        ),
        ({"businesses": "business,node\nShop,A"}, "row 2, column node: No trip ends at node A"),
        ({"projects": PROJECT + "P,main,1,50"}, "multiplies capacity by 50"),
    ],
)
def test_what_is_probably_wrong(texts, expected):
    assert expected in warnings(**texts)


@pytest.mark.parametrize(
    "link", ["x,B,Spur,5,900,3,yes", "x,Island,Isle,5,900,3,yes", "x,A,B,200,900,100,no"]
)
def test_a_project_on_a_link_without_traffic(link):
    found = warnings(links=ROADS + link, projects=PROJECT + "P,x,1,0\nQ,side,1,0")
    assert "reason to use the links of P" in found
    assert "of Q" not in found


@pytest.mark.parametrize(
    ("capacity", "two_way", "warned"), [(500, "", True), (500, "yes", False), (0, "", False)]
)
def test_a_periods_row_that_makes_a_two_way_link_one_way(capacity, two_way, warned):
    links = ROADS.replace("two_way", "two_way,period") + f"main,A,B,10,{capacity},6,{two_way},T2"
    assert ("one direction of a two-way road on 1 link: main" in warnings(links=links)) == warned
