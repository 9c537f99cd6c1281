"""GIS files that name an address. The address is a mock on loopback, which must hear nothing."""

import json
import select
import socket
import sqlite3
from contextlib import closing

import geopandas
import pytest
from shapely import LineString


@pytest.fixture
def address():
    with socket.create_server(("127.0.0.1", 0)) as mock:
        yield f"http://127.0.0.1:{mock.getsockname()[1]}/roads"
        assert select.select([mock], [], [], 0)[0] == [], "The server called the address."


def review(caller, files):
    return caller.page(caller.send(files).json()["url"])


def layer(path):
    line = LineString([(0, 0), (1, 1)])
    geopandas.GeoDataFrame({"capacity": [5]}, geometry=[line], crs=4326).to_file(path)
    return path


@pytest.mark.parametrize("suffix", [".vrt", ".gpkg", ".geojson", ".json", ".shp"])
def test_a_layer_that_is_only_a_pointer(caller, address, suffix):
    pointers = (
        f'<OGRVRTDataSource><OGRVRTLayer name="roads"><SrcDataSource>/vsicurl/{address}'
        "</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>",
        f"<OGRWFSDataSource><URL>{address}</URL></OGRWFSDataSource>",
        json.dumps({"type": "gdal_streamed_alg", "command_line": f"gdal vector read {address}"}),
        address,
    )
    parts = (".shp", ".shx", ".dbf") if suffix == ".shp" else (suffix,)
    for pointer in pointers:
        files = {f"links{part}": pointer for part in parts}
        assert "Check how your files were read" in review(caller, files)


def test_a_coordinate_system_at_an_address(caller, address, tmp_path):
    line = {"type": "LineString", "coordinates": [[5000, 5000], [6000, 5000]]}
    feature = {"type": "Feature", "properties": {"capacity": 5}, "geometry": line}
    crs = {"type": "link", "properties": {"href": address, "type": "proj4"}}
    document = json.dumps({"type": "FeatureCollection", "crs": crs, "features": [feature]})
    assert "EPSG code" in review(caller, {"links.geojson": document})

    layer(tmp_path / "links.shp")
    files = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    files["links.prj"] = f'GEOGCS["x",EXTENSION["PROJ4","+nadgrids={address}"]]'
    assert "refers to another file" in review(caller, files)


def test_a_geopackage_with_a_table_at_an_address(caller, address, tmp_path):
    path = layer(tmp_path / "links.gpkg")
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("PRAGMA writable_schema = ON")
        sql = f"CREATE VIRTUAL TABLE demand USING VirtualOGR('{address}')"
        database.execute("INSERT INTO sqlite_master VALUES ('table','demand','demand',0,?)", [sql])
    assert "virtual table" in review(caller, {path.name: path.read_bytes()})
