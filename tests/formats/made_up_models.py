"""Tiny made-up files in the formats of travel models and of the 2019 tool."""

import io
import json

import geopandas
import h5py
import numpy as np
from shapely import LineString, Point

from netsched_core.formats.read import SourceFile
from netsched_core.formats.sources import load_files
from tests.formats.support import text_file, workbook_file

WEST, MIDDLE, EAST, NORTH = (-85.2, 41.0), (-85.19, 41.0), (-85.18, 41.0), (-85.19, 41.01)


def roads():
    return geopandas.GeoDataFrame(
        {
            "ID": [1, 2, 3],
            "Dir": [0, 0, -1],
            "AB_SPEED": [30, 30, None],
            "BA_SPEED": [30, 30, 45],
            "ABCapacity": [900, 1800, None],
            "BACapacity": [900, 700, 500],
        },
        geometry=[
            LineString([MIDDLE, end][::step]) for end, step in ((WEST, -1), (EAST, 1), (NORTH, 1))
        ],
        crs=4326,
    )


def junctions():
    points = [Point(place) for place in (WEST, MIDDLE, EAST, NORTH)]
    return geopandas.GeoDataFrame({"ID": [10, 20, 30, 40]}, geometry=points, crs=4326)


def saved_layers(folder, suffix, crs=2965):
    roads().to_crs(crs).to_file(folder / f"highways{suffix}")
    junctions().to_crs(crs).to_file(folder / f"endpoints{suffix}")
    return load_files([folder / f"highways{suffix}", folder / f"endpoints{suffix}"])


def geojson(name, features, **members):
    listed = [
        {"type": "Feature", "properties": p, "geometry": g.__geo_interface__} for p, g in features
    ]
    return SourceFile(
        name, json.dumps({"type": "FeatureCollection", "features": listed, **members}).encode()
    )


def omx(edit=None):
    stream = io.BytesIO()
    with h5py.File(stream, "w") as file:
        file.create_dataset("data/cars", data=np.float32([[0, 0.1], [7, 0]]), compression="gzip")
        file["lookup/taz"] = [30, 10]
        if edit:
            edit(file)
    return SourceFile("trips.omx", stream.getvalue())


TNTP = [
    text_file(
        "Town_net.tntp",
        """<FIRST THRU NODE> 3
           <NUMBER OF LINKS> 2
           <END OF METADATA>
           ~ Tail Head Capacity Length (ft) Free Flow Time (min) B Power ;
           1 3 900 5280 2 0.5 2 0 0 1 ;
           3 2 800 2640 1 0.15 4 0 0 1;""",
    ),
    text_file("Town_trips.tntp", "<END OF METADATA>\nOrigin 1\n1 : 0.0; 2 : 12.5;"),
]

GMNS = [
    text_file("config.csv", "dataset_name,long_length,speed\nTown,kilometer,kph"),
    text_file(
        "link.csv",
        """link_id,from_node_id,to_node_id,directed,length,free_speed,lanes,capacity,allowed_uses
           a b,101,102,false,0.85,51,2,900,auto
           c,102,103,true,0.85,51,1,800,
           path,101,103,true,1.7,5,1,100,walk""",
    ),
    text_file(
        "node.csv",
        """node_id,x_coord,y_coord,zone_id,node_type
           101,-85.2,41,1,centroid
           102,-85.19,41,1,
           103,-85.18,41,2,centroid""",
    ),
    text_file("demand.csv", "o_zone_id,d_zone_id,volume\n1,2,50"),
]

CHARACTERISTICS = """Table d(i,j,s)
         1
1.2      2
2.03     1 ;
* A blank entry is 0.
Table c(i,j,s,m)
       1.1   1.2   1.3
1.2    0.5         1.25
2.03   0.5     1     1
;
Salepercustomer = 80; customerpercentage = 0.25;
Parameter w;
w = 2;
weightbusirev= w ;
VOT=20;
"""


def gams(third_and_fourth=(0.1, 2000)):
    network = [[None, None, 1, 2], [1, 2, *third_and_fourth], [2, 3, *third_and_fourth]]
    return [
        text_file("Input.txt", "sets\ni nodes /1*3/\nr(i) origin nodes /1*1/\nt period /1*6/;"),
        SourceFile("ModelandProjectCharacteristics.txt", CHARACTERISTICS.encode()),
        workbook_file({"Sheet1": network}, "NetworkFW.xlsx"),
        workbook_file(
            {"Sheet1": [[None, 1, 2, 3], [1, 2, 1, 30], [2, 3, 1, 40]]}, "DemandFlow2.xlsx"
        ),
    ]
