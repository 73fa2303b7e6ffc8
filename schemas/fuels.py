"""The fuels and consumers of MARPOL Annex VI, Appendix IX."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Fuel:
    name: str
    cf_t_co2_per_t: float | None
    lcv_mj_per_kg: float


# Cf and lower calorific value: MEPC.364(79), table of fuels.
FUELS = {
    "hfo": Fuel("heavy fuel oil", 3.114, 40.2),
    "lfo": Fuel("light fuel oil", 3.151, 41.2),
    "mdo": Fuel("diesel or gas oil", 3.206, 42.7),
    "lng": Fuel("liquefied natural gas", 2.750, 48.0),
    "lpg_propane": Fuel("LPG (propane)", 3.000, 46.3),
    "lpg_butane": Fuel("LPG (butane)", 3.030, 45.7),
    "ethane": Fuel("ethane", 2.927, 46.4),
    "methanol": Fuel("methanol", 1.375, 19.9),
    "ethanol": Fuel("ethanol", 1.913, 26.8),
    # The report gives its Cf. Its energy is taken as HFO's unless the report gives that too.
    "other": Fuel("other fuel", None, 40.2),
}

# Fuels that Appendix IX leaves to "other". Their Cf is that of the fossil fuel that they replace,
# which applies unless they are certified sustainable (MEPC.1/Circ.905). The calorific values are
# those of Regulation (EU) 2023/1805, Annex II, which rounds FAME's to 37.
OTHER_FUELS = {
    "ammonia": Fuel("ammonia", 0.0, 18.6),
    "hydrogen": Fuel("hydrogen", 0.0, 120.0),
    "fame": Fuel("FAME", FUELS["mdo"].cf_t_co2_per_t, 37.2),
    "hvo": Fuel("HVO", FUELS["mdo"].cf_t_co2_per_t, 44.0),
    "bio_lng": Fuel("bio-LNG", FUELS["lng"].cf_t_co2_per_t, 50.0),
}

CONSUMERS = {
    "main": "main engines",
    "aux": "auxiliary engines",
    "boiler": "oil-fired boilers",
    "other": "other consumers",
}
