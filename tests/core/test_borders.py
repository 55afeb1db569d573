"""What airspace files cover. The expected countries and distances are from an atlas."""

import numpy as np
import pytest
import shapely

import varioport
from support.flights import track
from support.places import SAMPLES
from varioport import Airspace, Dataset, Position, Report, UsageError, borders
from varioport.findings import CommandRef, Wording
from varioport.model import Circle, Coverage, Focus, Origin

ANNECY, GENEVA, CLERMONT = (45.81, 6.25), (46.20, 6.14), (45.77, 2.96)


def file_with(*places, **facts):
    zones = tuple(
        Airspace("Z", Circle(Position(*at), 3000), **{"class_": "D"} | facts) for at in places
    )
    return Dataset(airspaces=zones).noting(origins=(Origin("a.txt", None, zones),))


def grid(south, west, north, east, count=6):
    return [
        (y, x) for y in np.linspace(south, north, count) for x in np.linspace(west, east, count)
    ]


# Inner grids, and towns towards the corners of each country.
FRENCH = [*grid(44, -0.5, 49, 5.5), (48.4, -4.3), (50.7, 2.5), (48.6, 7.6), (43.8, 7), (42.7, 2.7)]
FRENCH += [(43.4, -1.3), (42.3, 9.1)]
SWISS = [*grid(46.6, 7.1, 47.3, 8.9, 4), (46.25, 6.12), (47.45, 9.3), (46.75, 10.2), (46.02, 8.95)]
SWISS += [(46.1, 7.4), (47.5, 7.6)]
FRANCE = file_with(*FRENCH, GENEVA, (47.5, 7.65), (49.6, 6.2))  # with a few foreign zones
SWITZERLAND = file_with(*SWISS)


def ends(dataset, place, kilometres):
    found = borders.sources_end(dataset.noting(focus=Focus(Position(*place), kilometres * 1000)))
    return found.data["countries"] if found else []


@pytest.mark.parametrize(
    ("dataset", "place", "kilometres", "countries"),
    [
        (FRANCE, ANNECY, 50, ["CH", "IT"]),
        (FRANCE, ANNECY, 30, []),
        (FRANCE, CLERMONT, 200, []),
        (FRANCE, GENEVA, 1, ["CH"]),
        (FRANCE, (44.59, -1.21), 100, []),  # the Atlantic
        (FRANCE, (43.74, 7.42), 3, []),  # Monaco
        (FRANCE, (42.46, 1.98), 1, []),  # Llívia, a Spanish enclave
        (FRANCE, (42.2, 9.1), 40, []),  # Corsica
        (FRANCE, (-21.1, 55.4), 20, ["RE"]),
        (file_with(*FRENCH, (-20.8, 55.5), (-21.4, 55.4), (-21, 55.1)), (-21.1, 55.6), 40, []),
        (file_with(*grid(49.5, -123, 53, -75, 12)), (51, -99), 100, []),  # southern Canada
        (FRANCE + SWITZERLAND, ANNECY, 50, ["IT"]),
        (file_with(*FRENCH, *SWISS), ANNECY, 50, ["IT"]),
        (FRANCE + file_with(*SWISS, class_="FIR"), ANNECY, 50, ["CH", "IT"]),
        (SWITZERLAND, (47.14, 9.52), 2, []),  # Liechtenstein
        (FRANCE.noting(covers=("FR", "CH")), ANNECY, 50, ["IT"]),
        (FRANCE + SWITZERLAND.noting(covers=("FR",)), ANNECY, 50, ["CH", "IT"]),
        (Dataset(airspaces=FRANCE.airspaces), ANNECY, 50, ["CH", "IT"]),
        (FRANCE, (-16.7, 179.9), 100, ["FJ"]),
        (FRANCE, (89, 0), 300, []),
    ],
)
def test_the_countries_at_which_national_files_end(dataset, place, kilometres, countries):
    assert ends(dataset, place, kilometres) == countries


def test_the_finding_says_which_country_how_far_and_what_to_do():
    found = borders.sources_end(FRANCE, Coverage((Position(*ANNECY),), 39_500))
    assert found.data["distances"] == [pytest.approx(37_000, abs=2000)]
    assert ("Switzerland (3" in found.message, "across the border" in found.message) == (True, True)
    assert found.hints[0].references == [CommandRef("get airspace", ("CH",))]
    assert (found.needs_attention, found.is_loss) == (True, False)


def test_a_corridor_counts_along_its_whole_length():
    route = Position(*CLERMONT), Position(46.6, 5.9), Position(48, 5)
    along = FRANCE.noting(focus=Focus(route[0], 30_000, route))
    assert borders.sources_end(along).data["countries"] == ["CH"]


def test_a_competition_file_covers_the_area_that_it_spans_in_any_country():
    competition = file_with((46.2, 12.7), (46.7, 13), (46.7, 13.8), (46.1, 14), (45.9, 13.2))
    assert ends(competition, (46.4, 13.4), 30) == []
    assert ends(competition, (45.5, 11), 5) == ["IT"]
    assert set(ends(competition, (46.4, 13.4), 90)) == {"AT", "IT", "SI"}


def test_an_extract_of_a_national_file_covers_no_neighbour():
    extract = file_with(*grid(45.6, 5.6, 46, 6.6, 4), (46.5, 5.7), (46.3, 6.6))
    assert (ends(extract, GENEVA, 1), ends(extract, ANNECY, 15)) == (["CH"], [])
    assert ends(extract, CLERMONT, 1) == ["FR"]


def test_a_region_may_lie_across_the_antimeridian():
    fiji = file_with((-16.4, 179.5), (-16.2, -179.9), (-17.1, -179.9), (-16.9, 179.5))
    assert (ends(fiji, (-16.7, 179.95), 25), ends(fiji, (-17.8, 178), 5)) == ([], ["FJ"])


@pytest.mark.parametrize(
    ("place", "outcome"),
    [((43.2, 5.2), "clear"), ((50.7, 0.3), "unchecked"), ((35, -40), "unchecked")],
    ids=["off Marseille", "off England", "mid-Atlantic"],
)
def test_a_flight_over_the_sea_goes_with_the_nearest_land(place, outcome):
    [check] = varioport.infringements(
        track([0, 100], step=9, origin=place), FRANCE, report=Report()
    )
    assert check.outcome == outcome


def area(polygons):
    return shapely.MultiPolygon([(rings[0], rings[1:]) for rings in polygons])


def test_the_shapes_for_a_map_part_at_the_border():
    shaded = area(borders.uncovered_land(FRANCE, 45, 5, 47, 8))
    ring = area(borders.covered_part(FRANCE, Coverage((Position(*ANNECY),), 60_000)))
    places = shapely.points([GENEVA, ANNECY, (45.19, 5.72)])
    assert shaded.contains(places).tolist() == [True, False, False]
    assert ring.contains(places).tolist() == [False, True, False]
    assert shaded.intersection(ring).area == pytest.approx(0, abs=1e-9)


def test_countries_go_by_code_or_by_name_in_each_language():
    class German(Wording):
        language = "de"

    assert borders.country_codes(["ch", "Schweiz", "Autriche", "UK"]) == ("CH", "AT", "GB")
    assert German().render(borders.country_name("IT")) == "Italien"
    with pytest.raises(UsageError, match="'XY' is not a country"):
        borders.country_codes(["XY"])


def test_an_upload_that_reaches_uncovered_land_needs_attention_but_passes_strict(run, run_json):
    words = "convert", SAMPLES / "airspace.openair", "compeo:sim", "--near", "46.8,8.2"
    assert run_json(*words, "--fit", "nearest")["outcome"] == "done"
    wide = run_json(*words, "--radius", "50km")
    [found] = [each for each in wide["findings"] if each["code"] == "sources-end"]
    assert (wide["outcome"], found["data"]["countries"][0]) == ("attention", "CH")
    assert run_json(*words, "--radius", "30km", "--covers", "CH")["outcome"] == "done"
    run(*words[:2], "a.openair", *words[3:], "--radius", "50km", "--strict")


@pytest.mark.parametrize(
    ("name", "inside", "outside", "country"),
    [
        ("ch_flyland_2016.txt", (46.01, 8.95), (47.75, 7.34), "FR"),
        ("at_2002.txt", (47.4, 9.85), (47.85, 12.13), "DE"),
        ("si_naviter_2023.openair", (46.25, 13.75), (45.8, 15.98), "HR"),
        ("co_colombia.openair", (4.4, -76.15), (-0.2, -78.5), "EC"),
        ("no_se_2017_8bit.txt", (63.4, 13.1), (60.2, 24.9), "FI"),
        ("re_reunion_ffvl.txt", (-21.17, 55.3), CLERMONT, "FR"),
        ("it_hg_worlds_2019.txt", (46.4, 13.1), (41.9, 12.5), "IT"),
    ],
)
def test_real_files(corpus, name, inside, outside, country):
    dataset = varioport.read(corpus / "openair" / name, report=Report())
    assert (ends(dataset, inside, 1), ends(dataset, outside, 1)) == ([], [country])
