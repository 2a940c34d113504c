"""Encodes invented GRIB2 fields with ecCodes, to hold Freshet's reader against another encoder.

With no argument it prints a JSON line for each combination of grid, packing and values.
With a folder it writes the samples that the plain tests read.
"""

import base64
import itertools
import json
import sys
from pathlib import Path

import eccodes

COLUMNS, ROWS = 23, 17
MISSING = 9999.0
NORTHWARD = {"jScansPositively": 1, "Nx": COLUMNS, "Ny": ROWS}
FIRST = {"latitudeOfFirstGridPointInDegrees": 41.7, "longitudeOfFirstGridPointInDegrees": 266.8}
POLAR = {
    "gridDefinitionTemplateNumber": 20,
    "shapeOfTheEarth": 1,
    "scaleFactorOfRadiusOfSphericalEarth": 0,
    "scaledValueOfRadiusOfSphericalEarth": 6371200,
    "LaDInDegrees": 60,
    "orientationOfTheGridInDegrees": 255,
    "Dx": 4762500,
    "Dy": 4762500,
    **NORTHWARD,
    **FIRST,
}


def lambert(shape, first, second):
    return {
        "gridDefinitionTemplateNumber": 30,
        "shapeOfTheEarth": shape,
        "LaDInDegrees": first,
        "Latin1InDegrees": first,
        "Latin2InDegrees": second,
        "LoVInDegrees": 262.5,
        "Dx": 3000000,
        "Dy": 3000000,
        **NORTHWARD,
        **FIRST,
    }


def latlon(westward, northward, by_column):
    longitudes = [266.8, 267.9][:: -1 if westward else 1]
    latitudes = [41.7, 42.5][:: 1 if northward else -1]
    return {
        "Ni": COLUMNS,
        "Nj": ROWS,
        "iScansNegatively": westward,
        "jScansPositively": northward,
        "jPointsAreConsecutive": by_column,
        "longitudeOfFirstGridPointInDegrees": longitudes[0],
        "longitudeOfLastGridPointInDegrees": longitudes[1],
        "latitudeOfFirstGridPointInDegrees": latitudes[0],
        "latitudeOfLastGridPointInDegrees": latitudes[1],
        "iDirectionIncrementInDegrees": 0.05,
        "jDirectionIncrementInDegrees": 0.05,
    }


GRIDS = {
    "polar": POLAR,
    "south polar": {
        **POLAR,
        "projectionCentreFlag": 128,
        "LaDInDegrees": -60,
        "latitudeOfFirstGridPointInDegrees": -41.7,
    },
    "tangent Lambert": lambert(6, 38.5, 38.5),
    "secant Lambert": lambert(0, 33, 45),
    "Lambert on an ellipsoid": lambert(5, 33, 45),
    **{f"latlon {mode}": latlon(*mode) for mode in itertools.product([0, 1], repeat=3)},
}
DIFFERENCED = "grid_complex_spatial_differencing"
PACKINGS = {
    "simple": {"packingType": "grid_simple"},
    "complex": {"packingType": "grid_complex"},
    "first differences": {"packingType": DIFFERENCED, "orderOfSpatialDifferencing": 1},
    "second differences": {"packingType": DIFFERENCED, "orderOfSpatialDifferencing": 2},
    "PNG": {"packingType": "grid_png"},
    "JPEG 2000": {"packingType": "grid_jpeg"},
    "IEEE": {"packingType": "grid_ieee"},
}
VALUES = {
    "showers": lambda n: n * n % 61 / 4 * (n % 50 < 30),
    "showers with gaps": lambda n: MISSING if n % 7 == 3 or 100 < n < 160 else n * n % 61 / 4,
    "dry": lambda n: 0.0,
    "steady": lambda n: 12.5,
    "steady with gaps": lambda n: MISSING if n % 7 == 3 else 12.5,
    "all missing": lambda n: MISSING,
}
RAIN = {"discipline": 0, "parameterCategory": 1, "parameterNumber": 8}
GUIDANCE = {"discipline": 1, "parameterCategory": 0, "parameterNumber": 0}


def encode(grid, packing, value, bits=16, parameter=RAIN, hours=1):
    """A field from the North Central forecast centre, for the hours from 2031-05-06 06:00Z."""
    message = eccodes.codes_grib_new_from_samples("regular_ll_sfc_grib2")
    values = [value(n) for n in range(COLUMNS * ROWS)]
    keys = {
        "centre": 9,
        "subCentre": 157,
        "dataDate": 20310506,
        "dataTime": 600,
        "productDefinitionTemplateNumber": 8,
        **parameter,
        "typeOfStatisticalProcessing": 1,
        "stepRange": f"0-{hours}",
        **grid,
        "numberOfDataPoints": len(values),
    }
    for key, setting in keys.items():
        eccodes.codes_set(message, key, setting)
    # ecCodes changes the packing only of a field that has the right number of varied values.
    eccodes.codes_set_values(message, [float(n) for n in range(len(values))])
    keys = {"bitsPerValue": bits, **packing, "bitmapPresent": int(MISSING in values)}
    for key, setting in keys.items():
        eccodes.codes_set(message, key, setting)
    eccodes.codes_set_values(message, values)
    return message, values


def print_case(name, *arguments):
    message, values = encode(*arguments)
    # Read the bytes afresh, so that the places are those of what was written.
    message = eccodes.codes_new_from_message(eccodes.codes_get_message(message))
    places = [eccodes.codes_get_array(message, key).tolist() for key in ("longitudes", "latitudes")]
    amounts = [None if value == MISSING else value for value in values]
    grib = base64.b64encode(eccodes.codes_get_message(message)).decode()
    print(json.dumps([name, grib, list(zip(*places, amounts))]))


def write_sample(path, fields):
    path.write_bytes(b"".join(eccodes.codes_get_message(message) for message, _ in fields))


if len(sys.argv) > 1:
    folder = Path(sys.argv[1])
    gaps = VALUES["showers with gaps"]
    write_sample(folder / "packings.grib2", (encode(POLAR, it, gaps) for it in PACKINGS.values()))
    write_sample(
        folder / "guidance.grib2",
        (
            encode(POLAR, PACKINGS["simple"], lambda n, mm=inches * 25.4: mm, 16, GUIDANCE, hours)
            for hours, inches in [(1, 1.5), (3, 2), (6, 2.5), (12, 3), (24, 4)]
        ),
    )
else:
    for name, grid in GRIDS.items():
        print_case(name, grid, PACKINGS["simple"], VALUES["showers with gaps"])
    for packing, values, bits in itertools.product(PACKINGS, VALUES, [8, 12, 16, 24]):
        # ecCodes cannot read back what it writes for these.
        is_constant = values.startswith(("dry", "steady"))
        if (packing == "PNG" and is_constant) or (packing, bits) == ("complex", 12):
            continue
        name = f"{values}, {packing}, {bits} bits"
        print_case(name, POLAR, PACKINGS[packing], VALUES[values], bits)
