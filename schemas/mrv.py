"""The reports that ships make under the EU's MRV Regulation, as EMSA publishes them."""

from aisfuel.schemas.table import IMO, integer, number, table

MRV = table(
    "mrv",
    "a ship-year under EU MRV",
    IMO
    | {
        "year": integer("Reporting period", required=True),
        "fuel_t": number("All fuel on voyages to, from and within the EEA", "t", required=True),
    },
)
