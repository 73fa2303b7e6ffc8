"""Wind, waves, current, water and depth from NetCDF and GRIB files."""

from aisfuel.verification.sea.weather.conditions import Conditions
from aisfuel.verification.sea.weather.sampling import Weather

__all__ = ["Conditions", "Weather"]
