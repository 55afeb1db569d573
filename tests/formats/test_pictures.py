from pathlib import Path

import pytest
from matplotlib.figure import Figure

from support.oracle import GEOD
from support.places import SAMPLES
from varioport_plugins.families.maps import extras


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
    assert f'pip install ".[{extra}]"' in line
