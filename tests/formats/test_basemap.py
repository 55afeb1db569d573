"""The offline background of maps, against places that any atlas has."""

import numpy as np
import pytest
import shapely

from varioport_plugins.cartography.basemap import basemap, find_towns
from varioport_plugins.cartography.gazetteer import towns_named
from varioport_plugins.cartography.packing import pack, unpack


def covers(rings, lat, lon):
    return any(shapely.Polygon(ring).contains(shapely.Point(lat, lon)) for ring in rings)


def test_land_sea_lake_border_and_towns_are_where_they_belong():
    found = basemap(43, 5, 47, 9)
    assert covers(found.land, 45.9, 6.9)
    assert not covers(found.land, 43.2, 8.0)
    assert covers(found.lakes, 46.45, 6.55)  # Lake Geneva
    mont_blanc = shapely.Point(45.83, 6.86)
    assert min(shapely.LineString(line).distance(mont_blanc) for line in found.borders) < 0.05
    assert {"Turin", "Marseille"} <= {town.name for town in found.towns[:4]}


def test_a_box_across_the_antimeridian_runs_on():
    found = basemap(-22, 176, -12, -170)
    assert covers(found.land, -17.8, 178.0)
    assert covers(found.land, -13.6, 360 - 172.45)  # Savai'i
    assert {"Lautoka", "Apia"} <= {town.name for town in found.towns}


@pytest.mark.parametrize(
    ("typed", "country", "lat"),
    [
        ("annecy", "FR", 45.9),
        ("München", "DE", 48.1),
        ("kossen", "AT", 47.7),
        ("Grindelw", "CH", 46.6),
    ],
)
def test_a_town_is_found_as_people_type_it(typed, country, lat):
    town = find_towns(typed)[0]
    assert (town.country, round(town.position.lat, 1)) == (country, lat)


def test_nothing_is_found_for_what_is_no_name():
    assert find_towns(" ") == find_towns("countrycode") == find_towns('("[') == []


@pytest.mark.parametrize(("lat", "lon"), [(45.86, 6.17), (47.0, 8.45)], ids=["Annecy", "Lucerne"])
def test_the_lakes_of_a_flying_site_are_on_its_map(lat, lon):
    lakes = basemap(lat - 0.2, lon - 0.3, lat + 0.2, lon + 0.3, towns=0).lakes
    assert min(shapely.Polygon(ring).distance(shapely.Point(lat, lon)) for ring in lakes) < 0.01


@pytest.mark.parametrize(
    ("typed", "countries"),
    [
        ("Annecy", ["FR"]),
        ("Genf", ["CH"]),
        ("Koessen", ["AT"]),
        ("baden, ch", ["CH"]),
        ("Chamonix", ["FR"]),
        ("Annec", []),
    ],
)
def test_a_whole_name_gives_each_of_its_towns_once(typed, countries):
    assert [town.country for town in towns_named(typed)] == countries


def test_packed_numbers_come_back():
    pairs = np.random.default_rng(1).integers(-200_000, 200_000, (50, 2))
    assert unpack(pack(pairs)).tolist() == pairs.tolist()
