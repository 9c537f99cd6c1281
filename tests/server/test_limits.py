"""Files past each limit, sent to a real server whose memory and processor time are capped."""

import http.client
import io
import re
import struct
import sys
import zipfile
import zlib
from pathlib import Path
from urllib.parse import urlsplit

import pytest
import xlsxwriter

from netsched_core.study import limits
from netsched_core.study.limits import MEGABYTE, MOST_ROWS
from netsched_core.workspace.running.runner import MOST_RUNNING
from netsched_core.workspace.store.jobs import MOST_QUEUED
from pages.server.guard import MOST_JSON_BYTES
from tests.server.support import town
from tests.support import ROOT

MORE_BYTES, MORE_SECONDS = 700 * MEGABYTE, 60


@pytest.fixture(autouse=True)
def capped(plain_server, caller):
    """Past either cap the server fails or is killed. Other systems go without."""
    if sys.platform != "linux":
        yield
        return
    import resource

    process = Path(f"/proc/{plain_server.pid}")
    in_use = 1024 * int(re.search(r"VmData:\s+(\d+)", (process / "status").read_text())[1])
    ticks = sum(map(int, (process / "stat").read_text().rpartition(")")[2].split()[11:13]))
    caps = {
        resource.RLIMIT_DATA: in_use + MORE_BYTES,
        resource.RLIMIT_CPU: ticks // 100 + MORE_SECONDS,
    }
    usual = {kind: resource.prlimit(plain_server.pid, kind) for kind in caps}
    for kind, cap in caps.items():
        resource.prlimit(plain_server.pid, kind, (cap, usual[kind][1]))
    yield
    for kind in caps:
        resource.prlimit(plain_server.pid, kind, usual[kind])
    assert caller.request("GET", "/health").ok


def verdict(caller, files):
    """All that the planner is told: a refusal, the review, or the checks."""
    answer = caller.send(files).json()
    if url := answer.get("url"):
        return caller.page(url if url.startswith("/imports") else f"{url}/inputs/checks")
    return answer["message"]


def workbook():
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        book.add_worksheet("links").write(0, 0, "from")
    return stream.getvalue()


def with_gigabytes(archive, name, declared=None):
    """Adds a member of 3 GB of spaces, as one packed megabyte repeated."""
    packer, stream = zlib.compressobj(9, wbits=-15), io.BytesIO()
    block = packer.compress(b" " * MEGABYTE) + packer.flush(zlib.Z_FULL_FLUSH)
    with zipfile.ZipFile(stream, "w") as packed:
        if archive:
            with zipfile.ZipFile(io.BytesIO(archive)) as original:
                for other in set(original.namelist()) - {name}:
                    packed.writestr(other, original.read(other))
        packed.writestr(name, block * 3000 + packer.flush())
        local = packed.getinfo(name).header_offset
    data = bytearray(stream.getvalue())
    # Its method and its size, in its own header and then in the directory's.
    for method in (local + 8, data.rindex(b"PK\x01\x02") + 10):
        struct.pack_into("<H", data, method, zipfile.ZIP_DEFLATED)
        struct.pack_into("<I", data, method + 14, declared or 3000 * MEGABYTE)
    return bytes(data)


@pytest.mark.parametrize(("declared", "words"), [(None, "unpacks to 3,000 MB"), (99, "damaged")])
@pytest.mark.parametrize(
    "member", ["links.csv", "xl/worksheets/sheet1.xml", "xl/sharedStrings.xml"]
)
def test_a_small_file_that_unpacks_to_gigabytes(caller, member, declared, words):
    name, archive = ("a.zip", None) if member.endswith("csv") else ("a.xlsx", workbook())
    data = with_gigabytes(archive, member, declared)
    assert len(data) < 4 * MEGABYTE
    assert words in verdict(caller, {name: data})


@pytest.mark.parametrize(
    ("name", "heading", "row"),
    [
        ("periods", "period,hours", "T{},1"),
        ("projects", "project,links,duration,capacity_during", "P{},ab,1,0"),
        ("nodes", "node", "N{}"),
    ],
)
def test_one_row_too_many(caller, name, heading, row):
    rows = "\n".join([heading, *map(row.format, range(MOST_ROWS[name] + 1))])
    assert f"the limit is {MOST_ROWS[name]:,}" in verdict(caller, town(**{name: rows}))


def test_rows_cannot_be_pasted_past_the_limit(caller):
    study = caller.create_study(town())
    edit = {"revision": 1, "action": "set", "row": 2, "column": "period", "block": [["T"]] * 601}
    edit |= {"search": "", "sort": None, "descending": False}
    answer = caller.request("POST", f"/studies/{study}/tables/periods", json=edit)
    assert "the limit is 600" in answer.text + caller.page(f"/studies/{study}/inputs/checks")


@pytest.mark.parametrize("count", [limits.MOST_FILES + 1, 5000])
def test_too_many_files(caller, count):
    assert "500 files" in verdict(caller, {f"{n}.csv": b"x" for n in range(count)})


def test_too_large_an_upload_is_refused_before_it_is_sent(plain_server):
    connection = http.client.HTTPConnection(urlsplit(plain_server.url).netloc, timeout=120)
    length = limits.MOST_UPLOAD_BYTES + 2 * MEGABYTE
    connection.request("POST", "/imports", headers={"Content-Length": str(length)})
    assert connection.getresponse().status == 413
    connection.close()


def test_too_large_a_paste(caller):
    study = caller.create_study(town())
    answer = caller.request("POST", f"/studies/{study}/tables/rules", json="x" * MOST_JSON_BYTES)
    assert "50 MB of pasted cells" in answer.json()["message"]


def test_numbers_that_are_none_or_absurd_are_named(caller):
    texts = ("NaN", "inf", "-5", "1e300")
    demand = "\n".join(["origin,destination,trips", *(f"A,C,{text}" for text in texts)])
    answer = caller.send(town(demand=demand)).json()
    source = {"upload": answer["url"].split("/")[-1], "revision": None}
    made = caller.call({"finish-import.data": {"value": "accept"}, "import-source.data": source})
    said = caller.page(made["sideUpdate"]["url"]["href"] + "/inputs/checks")
    assert [text for text in texts if text not in said] == []


def test_the_manual_states_the_limits():
    manual = (ROOT / "docs" / "deployment.md").read_text("utf-8")
    sizes = (limits.MOST_UPLOAD_BYTES, limits.MOST_UNPACKED_BYTES, MOST_JSON_BYTES)
    stated = [
        *(f"{size // MEGABYTE:,} MB" for size in sizes),
        *(f"`{name}` {rows:,}" for name, rows in MOST_ROWS.items()),
        f"{limits.MOST_FILES} files",
        f"{limits.MOST_ZONES:,} zones",
        f"{MOST_RUNNING} at once and {MOST_QUEUED} waiting",
    ]
    assert [words for words in stated if words not in manual] == []
