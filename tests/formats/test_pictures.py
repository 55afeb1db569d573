from io import BytesIO
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import varioport
from support.builders import star
from support.oracle import GEOD
from support.places import SAMPLES
from support.terrain import write_tile
from varioport import Dataset, Position
from varioport.instrument import Plan
from varioport.model import Coverage
from varioport.plugin import Target
from varioport.toolkit import extras


@pytest.fixture
def figures(monkeypatch):
    drawn, save = [], Figure.savefig
    monkeypatch.setattr(
        Figure, "savefig", lambda self, *a, **k: drawn.append(self) or save(self, *a, **k)
    )
    return drawn


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


@pytest.mark.parametrize(
    ("name", "magic"), [("a.png", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")]
)
def test_any_mix_is_drawn_with_a_legend_and_a_barogram(run, figures, name, magic):
    run(
        "convert",
        *(SAMPLES / each for each in ("flight.igc", "task.cup", "airspace.openair")),
        name,
    )
    assert Path(name).read_bytes().startswith(magic)
    assert {"Task", "Take-off", "Waypoint", "C"} <= set(legend(figures[0]))
    assert figures[0].axes[1].get_ylabel() == "Altitude (m)"


def test_the_map_is_true_to_its_scale_bar(run, load, figures):
    east, north = GEOD.fwd(10, 65, 90, 20_000), GEOD.fwd(10, 65, 0, 20_000)
    load("a.csv", f"name,lat,lon / $a$,65,10 / b,{east[1]},{east[0]} / c,{north[1]},{north[0]}")
    run("convert", "a.csv", "a.png")
    axes = figures[0].axes[0]
    [dots] = [line for line in axes.lines if line.get_label() == "Waypoint"]
    [bar] = [line for line in axes.lines if len(line.get_xdata()) == 4]
    [kilometres] = [
        float(text.get_text()[:-3]) for text in axes.texts if text.get_text().endswith(" km")
    ]
    a, b, c = (complex(*xy) for xy in axes.transData.transform(dots.get_xydata()))
    left, *_, right = axes.transData.transform(bar.get_xydata())[:, 0]
    assert [abs(b - a), abs(c - a)] == pytest.approx(
        [(right - left) * 20 / kilometres] * 2, rel=1e-3
    )


def test_a_preview_shows_what_is_held_and_what_is_left_out(run, figures):
    fit = ["--near", "46.8,8.2", "--fit", "nearest", "--dry-run", "--preview", "p.png"]
    run("convert", SAMPLES / "airspace.openair", "compeo:sim,max_ctrs=4", *fit)
    assert {"On the instrument (4)", "Left out (3)"} <= set(legend(figures[0]))


@pytest.mark.parametrize(
    ("words", "extra"), [(["convert", SAMPLES / "task.cup", "a.png"], "plot"), (["ui"], "ui")]
)
def test_a_missing_extra_gives_one_line(run, monkeypatch, words, extra):
    monkeypatch.setattr(extras, "find_spec", lambda name: None)
    [line] = run(*words, code=1).stderr.splitlines()
    assert ("pip install" in line, f'".[{extra}]"' in line) == (True, True)


def labelled(axes, label):
    return [
        each for each in (*axes.lines, *axes.patches) if str(each.get_label()).startswith(label)
    ]


def test_the_optimised_line_touches_each_cylinder(run, figures):
    run("convert", SAMPLES / "task.cup", "a.png")
    [line] = labelled(figures[0].axes[0], "Optimised")
    [dots] = labelled(figures[0].axes[0], "Waypoint")
    kilometres = [min(np.hypot(*(dots.get_xydata() - at).T)) for at in line.get_xydata()]
    assert kilometres[-3:] == pytest.approx([0.8, 1.2, 0.4], abs=0.005)


def test_an_infringement_shows_in_the_barogram_under_its_airspace(run, load, figures):
    load("a.openair", "AC D / AN Lid / AL 2200m / AH FL100 / V X=46:48:00N 008:18:00E / DC 20")
    words = SAMPLES / "flight.igc", "--airspace", "a.openair", "--picture", "a.png"
    run("infringements", *words, code=1)
    barogram = figures[0].axes[1]
    [band], [glow] = labelled(barogram, "Lid"), labelled(barogram, "Infringement")
    assert (band.get_xy()[:, 1].min(), max(glow.get_ydata())) == (pytest.approx(2200), 2391)
    assert (min(glow.get_ydata()) > 2180, "Infringement" in legend(figures[0])) == (True, True)
    assert "--force" in run("infringements", *words, code=1).stderr


def test_each_flight_of_a_check_gets_its_picture(run):
    flights = [SAMPLES / "flight.igc"] * 2
    run("infringements", *flights, "--airspace", SAMPLES / "airspace.openair", "--picture", "a.svg")
    assert sorted(map(str, Path().glob("*.svg"))) == ["a-flight-2.svg", "a-flight.svg"]


@pytest.mark.parametrize(("length", "cut"), [(0, False), (30_000, True)])
def test_a_preview_shows_how_far_coverage_is_complete(figures, report, length, cut):
    east = Position(*GEOD.fwd(11, 47, 90, length)[1::-1])
    coverage = Coverage((Position(47, 11), east)[: 1 + bool(length)], 20_090, cut)
    sent = Dataset.of([star("A", [9000] * 5)]).noting(covers=("AT", "IT", "DE"))
    plan = Plan([], list, result=sent, coverage=coverage)
    [png] = [each for each in varioport.formats() if each.name == "png"]
    png.preview(sent, plan, Target("a.png", BytesIO(), {}, report))
    [border] = labelled(figures[0].axes[0], "Loaded within 20.0 km")
    size = np.ptp(border.get_path().vertices, axis=0)
    assert size == pytest.approx([40.18 + length / 1000, 40.18], abs=0.1)
    assert ("Borders beyond are not real" in legend(figures[0])) == cut


def test_uncovered_land_is_shaded_and_stays_outside_the_green_line(figures, report):
    # From this site in Austria, Italy begins some 25 km to the south.
    sent = Dataset.of([star("A", [9000] * 5)]).noting(covers=("AT", "DE"))
    plan = Plan([], list, result=sent, coverage=Coverage((Position(47.2, 11.4),), 40_000))
    [svg] = [each for each in varioport.formats() if each.name == "svg"]
    svg.preview(sent, plan, Target("a.svg", BytesIO(), {}, report))
    [green], [shade] = (labelled(figures[0].axes[0], each) for each in ("Loaded", "Not covered"))
    inside = [
        each.get_path().contains_points([(0, 35), (0, -35)]).tolist() for each in (green, shade)
    ]
    assert inside == [[True, False], [False, True]]


def test_terrain_gives_hill_shading_and_the_ground_profile(run, figures):
    tiles = write_tile(
        "tiles", "N46E008", lambda _, lon: 1200 - 3000 * np.abs(lon - 8.25).clip(0, 0.3)
    )
    result = run("convert", SAMPLES / "flight.igc", "a.png", "--terrain", tiles)
    chart, barogram = figures[0].axes[:2]
    [pixels] = [image.get_array() for image in chart.images]
    west, east = pixels[len(pixels) // 2, [0, -1], 0]
    [ground] = [each for each in barogram.collections if each.get_label() == "Ground"]
    assert (west > east, "terrain-used" in result.stderr.codes) == (True, True)
    assert ground.get_paths()[0].vertices[:, 1].max() == pytest.approx(1200, abs=3)


def test_a_picture_of_a_task_says_how_to_get_its_qr_code(run):
    assert "--to xctsk-qr" in run("convert", SAMPLES / "task.xctsk", "qr.svg").stderr


@pytest.mark.parametrize(
    ("lat", "lon", "town"), [(45.9, 6.13, "Annecy"), (-16.43, 179.9, "Labasa")]
)
def test_a_map_has_towns_and_their_credit(run, load, figures, lat, lon, town):
    east = GEOD.fwd(lon, lat, 90, 30_000)[0]
    load("a.csv", f"name,lat,lon / a,{lat - 0.1},{lon - 0.6} / b,{lat + 0.1},{east}")
    run("convert", "a.csv", "a.png")
    assert town in [text.get_text() for text in figures[0].axes[0].texts]
    assert any("GeoNames" in text.get_text() for text in figures[0].texts)


def test_a_briefing_frames_its_selection_and_lists_each_numbered_zone(run, monkeypatch):
    from matplotlib.backends.backend_pdf import PdfPages

    pages, save = [], PdfPages.savefig
    monkeypatch.setattr(
        PdfPages, "savefig", lambda pdf, page: (pages.append(page), save(pdf, page))
    )
    selection = [SAMPLES / "airspace.openair", "--near", "46.8,8.2", "--radius", "8km"]
    run("convert", selection[0], "b.pdf", *selection[1:])
    zones = varioport.read(selection[0], filters={"near": "46.8,8.2", "radius": "8km"}).airspaces
    chart, table = pages
    west, east = chart.axes[0].get_xlim()
    assert 16 < east - west < 20
    numbers = {each.get_text() for each in chart.axes[0].texts if each.get_text().isdecimal()}
    assert numbers == {str(number + 1) for number in range(len(zones))}
    cells = {each.get_text() for each in table.texts}
    assert cells >= numbers | {each.name for each in zones} | {str(each.floor) for each in zones}
