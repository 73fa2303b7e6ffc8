import numpy as np
import pandas as pd
import pytest

from aisfuel.verification.errors import InputError
from aisfuel.verification.sea.ports import find_port, nearest_port


@pytest.mark.parametrize(
    ("text", "locode"),
    [
        ("nl rtm", "NLRTM"),
        ("PUSAN", "KRPUS"),
        ("Göteborg", "SEGOT"),
        ("Odesa", "UAODS"),
        ("Odessa", "UAODS"),
        ("Sankt-Peterburg", "RULED"),
        ("Toulon", "FRTLN"),
        ("Bintulu", "MYBTU"),
        ("Newcastle, Australia", "AUNTL"),
    ],
)
def test_a_port_is_found_by_its_code_or_any_form_of_its_name(text, locode):
    assert find_port(text).locode == locode


def test_a_shared_name_is_refused_with_the_choices():
    with pytest.raises(InputError, match=r"Several ports.*COCTG.*ESCAR"):
        find_port("Cartagena")


def test_the_nearest_port_of_each_point_and_none_for_a_blank():
    ports = nearest_port([21.2988 - 1 / 60, np.nan], [-157.8663, 0])
    assert ports["locode"][0] == "USHNL" and ports["distance_nm"][0] == pytest.approx(1, abs=0.01)
    assert ports.loc[1].isna().all()


@pytest.mark.parametrize(
    ("lat", "lon", "name"),
    [
        (29.94, -90.36, "Destrehan"),
        (29.93, -90.06, "New Orleans"),
        (37.93, 23.63, "Piraeus"),
        (57.64, 18.28, "Visby"),
        (40.65, 17.97, "Brindisi"),
        (40.68, -74.15, "Newark"),
    ],
)
def test_a_berth_is_named_for_its_own_port(lat, lon, name):
    assert name in nearest_port(lat, lon)["name"][0]


def test_the_large_ports_of_the_world_port_index_are_listed_where_it_has_them(shared):
    index = pd.read_csv(shared / "real/ports/world_port_index.csv")
    large = index[index["Harbor Size"].isin(["Large", "Medium"])]
    away_nm = nearest_port(large["Latitude"], large["Longitude"])["distance_nm"]
    assert (away_nm <= 10).mean() >= 0.99
