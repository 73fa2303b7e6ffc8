import numpy as np
import pytest

from aisfuel.verification.errors import InputError
from aisfuel.verification.sea.ports import find_port, nearest_port


@pytest.mark.parametrize(
    ("text", "locode"),
    [
        ("nl rtm", "NLRTM"),
        ("PUSAN", "KRPUS"),
        ("Göteborg", "SEGOT"),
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
