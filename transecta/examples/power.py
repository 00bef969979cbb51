"""The first year of the deer survey in the example of `trend`, as the pilot of a monitoring programme."""

from transecta.examples.trend import YEARS, sheet

REQUEST = {
    "uploads": {
        "pilot": {
            "route": "surveys",
            "files": {"observations": "pilot.csv"},
            "options": {
                "name": "Deer pilot survey",
                "transect_type": "line",
                "units": {"distance": "m", "effort": "km", "area": "km2"},
            },
        }
    },
    "process": "power",
    "inputs": {
        "survey": "$pilot",
        "detection": {"truncation": 150},
        "decline": {"percent": 30, "years": 10},
        "years": [5, 8, 10, 12, 15, 20],
        "year_cv": 0.06,
    },
}


def files() -> dict[str, bytes]:
    """The field sheet of one year."""
    rows = sheet()
    return {
        "pilot.csv": rows[rows["year"] == YEARS[0]]
        .drop(columns="year")
        .to_csv(index=False, lineterminator="\n")
        .encode()
    }
