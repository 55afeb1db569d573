"""Downloads, from a server on loopback that is as awkward as a real one can be."""

import datetime
import gzip
import hashlib
import shutil
import socket
import ssl
import time
from contextlib import nullcontext
from functools import cache
from pathlib import Path

import pytest
import trustme

import varioport
from support.codes import coded
from support.terrain import tile_bytes
from support.web import serving
from varioport import Report, UsageError, VarioportError
from varioport.downloads import _files, _http, get_airspace, get_terrain, get_waypoints
from varioport.terrain import Terrain, terrain_hint

TODAY = datetime.date(2026, 8, 1)


def zone(name, ceiling="FL100", radius=2):
    return f"AC R\nAN {name}\nAL GND\nAH {ceiling}\nV X=46:30:00 N 008:30:00 E\nDC {radius}\n"


ZONES = (zone("Alpha") + zone("Bravo") + zone("Charlie")).encode()


@pytest.fixture
def server(monkeypatch):
    with serving() as server:
        monkeypatch.setenv("VARIOPORT_CATALOGUE", f"{server.url}/repository")
        monkeypatch.setenv("VARIOPORT_TERRAIN_SERVER", f"{server.url}/skadi")
        server.files["/repository"] = b"# A catalogue\n\nname=ALPS.xcm\nuri=x\ntype=map\narea=ch\n"
        yield server


@pytest.fixture
def offer(server):
    """Adds an entry to the catalogue, and its file to the server."""

    def offer(name="CH-ASP.txt", content=ZONES, **keys):
        path = f"/file{len(server.files)}"
        server.files[path] = content
        entry = {"uri": server.url + path, "type": "airspace", "area": "ch", "update": TODAY} | keys
        lines = [f"name = {name}", *(f" {key}={value} " for key, value in entry.items()), ""]
        server.files["/repository"] += "\r\n".join(lines).encode()
        return path

    return offer


def codes(result):
    return [finding.code for finding in result.findings]


def test_a_countrys_only_file_is_saved_and_the_catalogues_date_is_not_its_age(offer):
    offer(update="2020-01-01T10:00:00Z", sha256=hashlib.sha256(ZONES).hexdigest().upper())
    offer("FR-ASP.txt", area="FR")
    offer("CH.cup", type="waypoint")
    result = get_airspace("Switzerland", "air")
    assert Path("air/CH-ASP.txt").read_bytes() == ZONES
    assert (result.outcome, codes(result)) == ("done", ["download-age", "download-not-official"])


def test_a_file_of_another_country_is_refused(offer):
    offer("CN.txt", area="CN")
    with pytest.raises(VarioportError, check=coded("download-other-country")):
        get_airspace("CN")
    assert not Path("CN.txt").exists()


RING = "AC R\nAN P\nAL GND\nAH FL100\n" + "".join(
    f"DP 46:{lat}:00 N 008:{lon}:00 E\n"
    for lat, lon in ((30, 30), (35, 30), (35, 35), (30, 35), (30, 30))
)


@pytest.mark.parametrize(
    ("cut", "has_length", "is_refused"),
    [(0, False, False), (1, True, False), (1, False, True), (52, False, True), (14, True, True)],
)
def test_a_file_that_may_be_cut_off_is_refused(offer, server, cut, has_length, is_refused):
    content = (RING * 3).encode()[: -cut or None]
    headers = {"Content-Length": len(content)} if has_length else {}
    server.files[offer()] = lambda request: request.reply(200, content, headers)
    with (
        pytest.raises(VarioportError, check=coded("download-may-be-cut-off"))
        if is_refused
        else nullcontext()
    ):
        get_airspace("CH")
    assert Path("CH-ASP.txt").exists() != is_refused


def test_the_same_download_is_not_advised_again(offer):
    offer(content=b"* Date: 2014-01-01\n" + ZONES)
    path = get_airspace("CH").path
    result = varioport.convert(path, "compeo:sim", filters={"near": "47.2,8.5"}, report=Report())
    found = [each for each in result.findings if each.code in ("airspace-old", "sources-end")]
    references = [each for finding in found for hint in finding.hints for each in hint.references]
    assert (len(found), [each.name for each in references]) == (2, ["covers"])


def test_waypoints_come_alike_and_only_airspace_grows_old(offer):
    cup = b'name,code,country,lat,lon,elev,style\n"Top",T,CH,4630.000N,00830.000E,900m,1\n'
    offer("CH.cup", gzip.compress(cup), type="waypoint", update="2020-01-01")
    offer(content=b"* Date: 2020-01-01\n" + ZONES)
    assert (get_waypoints("ch").outcome, Path("CH.cup").read_bytes()) == ("done", cup)
    assert "download-old" in codes(get_airspace("ch"))


def test_several_files_are_listed_or_asked_for_or_named(offer, server, run):
    offer("CH-Race.txt", update="2026-03-01")
    offer("CH-Sunday.txt")
    listing = run("get", "airspace", "CH", code=2).stderr
    assert (
        f"CH-Race.txt (127.0.0.1:{server.server_port}, 2026-03-01), use --name CH-Race" in listing
    )
    assert server.requests == ["/repository"]

    class Asking(Report):
        def choose(self, question, choices, default=0):
            return default

    assert get_airspace("CH", "asked", report=Asking()).path.name == "CH-Race.txt"
    offer("CH-ASP-National-OpenAIP.txt")
    offer("CH-ASP-National-SHV.txt")
    for name in (None, "national"):
        assert get_airspace("CH", str(name), name=name).path.name == "CH-ASP-National-SHV.txt"
    special = run("get", "airspace", "CH", "named", "--name", "race")
    assert "download-not-national" in special.stderr.codes
    assert "is the same as" in run("get", "airspace", "CH", "named").stderr
    assert [each.name for each in Path("named").iterdir()] == ["CH-Race.txt"]


def test_an_update_keeps_the_old_file_and_says_what_changed(offer, server):
    path = offer()
    get_airspace("CH", "air")
    server.files[path] = (zone("Alpha") + zone("Bravo", "FL130", 3) + zone("Delta")).encode()
    result = get_airspace("CH", "air")
    assert result.previous.read_bytes() == ZONES
    assert [(f.code, f.data["name"]) for f in result.findings if f.code.startswith("update-")] == [
        ("update-changed", "Bravo"),
        ("update-added", "Delta"),
        ("update-removed", "Charlie"),
    ]
    assert [each.name for each in varioport.read("air").airspaces] == ["Alpha", "Bravo", "Delta"]
    server.files[path] = zone("Alpha").encode()
    assert "download-much-smaller" in codes(get_airspace("CH", "air"))
    assert len(list(result.previous.parent.iterdir())) == 2


@pytest.mark.parametrize(
    ("name", "saved"),
    [
        ("../../up.txt", "up.txt"),
        ("C:\\Windows\\x.txt", "x.txt"),
        ("..", "unnamed.txt"),
        (".profile", "profile.txt"),
        ("start.bat", "start.txt"),
        ("NUL.txt", "NUL_.txt"),
    ],
)
def test_no_name_from_the_catalogue_leaves_the_folder(offer, tmp_path, name, saved):
    offer(name)
    get_airspace("CH", "a/b/air")
    shutil.rmtree("data")
    assert [each for each in tmp_path.rglob("*") if each.is_file()] == [
        tmp_path / "a/b/air" / saved
    ]


def redirect(target):
    return lambda request: request.reply(302, headers={"Location": target or request.path})


def endless(request):
    request.reply(200)
    for _ in range(64):
        request.wfile.write(b"*" * 65536)


def dripping(start):
    def answer(request):
        request.wfile.write(start)
        for _ in range(40):
            request.wfile.write(b"x")
            time.sleep(0.05)

    return answer


@pytest.mark.parametrize(
    ("answer", "code"),
    [
        (None, "not-found"),
        (lambda request: request.reply(503), "server-error"),
        (b"\n<!DOCTYPE html><html>Sorry\n" + ZONES, "is-web-page"),
        (b"", "unreadable"),
        (b"Moved to our new site.", "unreadable"),
        (b"name,lat,lon\nTop,46.5,8.5\n", "unreadable"),
        (gzip.compress(ZONES)[:-5], "unreadable"),
        (lambda request: request.reply(200, ZONES, {"Content-Length": 9999}), "cut-off"),
        (lambda request: request.reply(200, b"", {"Content-Length": 2**40}), "too-large"),
        (endless, "too-large"),
        (gzip.compress(bytes(2**21)), "too-large"),
        (redirect(None), "redirect-loop"),
        (
            lambda request: redirect(Path("CH-ASP.txt").absolute().as_uri())(request),
            "address-refused",
        ),
        (lambda request: request.wfile.write(b"hello\r\n"), "unreachable"),
        (dripping(b"HTTP/1.0 200 OK\r\n\r\n"), "too-slow"),
        (dripping(b"HTTP/1.0 200 OK\r\nHeader: "), "too-slow"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_download_replaces_nothing_and_offers_the_others(offer, monkeypatch, answer, code):
    monkeypatch.setattr(_files, "_MOST_MEGABYTES", 1)
    monkeypatch.setattr(_http, "TOTAL_SECONDS", 1 if code == "too-slow" else 60)
    offer(content=answer)
    offer("CH-Other.txt")
    Path("CH-ASP.txt").write_bytes(ZONES)
    with pytest.raises(VarioportError, match=r"name='CH-Other.txt'") as failure:
        get_airspace("CH")
    assert failure.value.code == f"download-{code}"
    assert [each.read_bytes() for each in Path().iterdir()] == [ZONES]


def test_only_web_addresses_and_right_checksums_are_taken(offer, server, tmp_path):
    (tmp_path / "own").write_bytes(ZONES)
    offer("file", uri=(tmp_path / "own").as_uri())
    offer("ftp", uri=server.url.replace("http", "ftp"))
    offer("sum", sha256="0" * 64)
    offer("moved", redirect(offer("target")))
    for name, problem in (("file", "not an http"), ("ftp", "not an http"), ("sum", "checksum")):
        with pytest.raises(VarioportError, match=problem):
            get_airspace("CH", "air", name=name)
    assert not Path("air").exists()
    assert get_airspace("CH", "air", name="moved").path.read_bytes() == ZONES


def test_without_a_catalogue_or_a_network_the_error_is_clear(server, run, run_json):
    assert "no airspaces for France" in run("get", "airspace", "FR", code=1).stderr
    server.files["/other"] = b"Welcome"
    other = run("get", "airspace", "FR", "--catalogue", f"{server.url}/other", code=1)
    assert "catalogue-unreadable" in other.stderr.codes
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{closed.getsockname()[1]}"
        verdict = run_json("get", "airspace", "FR", "--catalogue", url, code=1)
    assert [each["code"] for each in verdict["findings"]] == ["download-unreachable"]


@cache
def tile():
    return gzip.compress(tile_bytes("N46E008", 700), 1)


def serve_tiles(server, *names):
    server.files |= {f"/skadi/{name[:3]}/{name}.hgt.gz": tile() for name in names}


def test_terrain_goes_to_the_data_folder_with_its_count_and_credit(server, run):
    serve_tiles(server, "N46E008", "N46E009")
    told = run("get", "terrain", "--near", "46.5,8.9", "--radius", "20km").stderr
    assert told.startswith("The area has 2 tiles: 2 to download")
    assert "terrain-credit" in told.codes
    assert Terrain("data/terrain").heights(46.5, [8.5, 9.5]).tolist() == [700, 700]


@pytest.mark.parametrize(
    ("near", "radius", "tiles"),
    [
        ("46.9,8.9", "9km", ["N46E008", "N46E009"]),
        ("46.9,8.9", "12km", ["N46E008", "N46E009", "N47E008"]),  # the corner is 13.5 km away
        ("-16.5,179.95", "10km", ["S17E179", "S17W180"]),
        ("Annecy", "5km", ["N45E006"]),
        ("line.csv", None, ["N10E010", "S05W003"]),
        ("big.openair", None, [f"N{y}E00{x}" for y in (45, 46, 47) for x in (7, 8, 9)]),
    ],
)
def test_the_tiles_are_those_of_the_area(server, near, radius, tiles):
    Path("line.csv").write_text("name,lat,lon\nA,10.5,10.5\nB,-4.5,-2.5\n")
    Path("big.openair").write_text(zone("Big", radius=50))
    serve_tiles(server, *tiles)
    assert get_terrain("t", near=near, radius=radius).saved == tiles


def test_the_hint_for_many_tiles_gets_them_all(server):
    wanted = [f"S{y}W07{x}" for y in (33, 34, 35) for x in (0, 1, 2)]
    serve_tiles(server, *wanted)
    [command] = terrain_hint(wanted).references
    assert get_terrain("t", **{each.name: each.value for each in command.options}).saved == wanted


def test_an_interrupted_download_goes_on_and_mends_a_damaged_tile(server):
    names = ["N46E007", "N46E008", "N46E009"]
    serve_tiles(server, *names)
    cut = {"Content-Length": len(tile())}
    server.files["/skadi/N46/N46E008.hgt.gz"] = lambda request: request.reply(200, tile()[:99], cut)
    with pytest.raises(VarioportError, match=r"cut off.*again") as failure:
        get_terrain("t", tiles=names)
    assert "Saved 1 terrain tile" in failure.value.verdict.done[0].message
    assert [each.name for each in Path("t").iterdir()] == ["N46E007.hgt.gz"]
    Path("t/N46E009.hgt").write_bytes(b"damaged")
    serve_tiles(server, *names)
    server.requests.clear()
    assert get_terrain("t", tiles=names).saved == names[1:]
    assert len(server.requests) == 2
    assert float(Terrain("t").heights(46.5, 9.5)) == 700


def test_tiles_that_the_server_lacks_or_garbles_are_named_and_not_saved(server):
    serve_tiles(server, "N46E009")
    server.files["/skadi/N46/N46E007.hgt.gz"] = tile() * 500
    result = get_terrain("t", tiles="N46E008,N46E009")
    assert (result.outcome, result.verdict.missing[0].findings[0].detail) == (
        "attention",
        "N46E008",
    )
    for name in ("N46E007", "N46E008"):
        with pytest.raises(VarioportError, check=coded("terrain-download-failed")):
            get_terrain("t", tiles=name)
    assert [each.name for each in Path("t").iterdir()] == ["N46E009.hgt.gz"]


def test_nothing_is_fetched_for_a_vague_or_huge_area(server):
    for area in ({}, {"near": "46,8"}, {"near": "46,8", "radius": "50"}, {"tiles": "../x"}):
        with pytest.raises(UsageError):
            get_terrain("t", **area)
    with pytest.raises(VarioportError, check=coded("terrain-many-tiles")):
        get_terrain("t", near="46,8", radius="900km")
    assert server.requests == []


def test_a_certificate_that_the_system_does_not_trust_is_named():
    tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    trustme.CA().issue_cert("127.0.0.1").configure_cert(tls)
    with serving(tls) as server, pytest.raises(VarioportError, check=coded("download-certificate")):
        _http.fetch(f"{server.url}/zones.txt", 1)
    assert not server.requests
