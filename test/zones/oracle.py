"""Zone figures from a store's images by exactextract and plain NumPy: oracle.py OUT TILE_FOLDER ZONES FIRST LAST [MASK]."""
import json
import sys
import warnings
from datetime import date
from pathlib import Path

import numpy as np
import rasterio
from exactextract import exact_extract
from exactextract.raster import NumPyRasterSource
from rasterio.warp import Resampling, reproject, transform

warnings.simplefilter("ignore")
out, folder, zones, first, last, *mask_path = sys.argv[1:]

days, images = [], []
for item in sorted(Path(folder).glob("*/item.json")):
    with rasterio.open(item.parent / json.loads(item.read_text())["assets"]["ndvi"]["href"]) as image:
        bands = [image.descriptions.index(name) + 1 for name in ("filled", "smoothed", "flag", "alert")]
        images.append(image.read(bands).reshape(4, -1))
        days.append(date.fromisoformat(item.parent.name))
        crs, affine, shape, bounds = image.crs, image.transform, image.shape, image.bounds
filled, smoothed, flag, alert = np.stack(images, axis=1)

mask = np.ones(shape)
if mask_path:
    # The mask is in percent. It is taken at 20 x 20 points in each pixel.
    fine = np.zeros((20 * shape[0], 20 * shape[1]))
    with rasterio.open(mask_path[0]) as source:
        target = dict(dst_transform=affine * affine.scale(1 / 20), dst_crs=crs, resampling=Resampling.nearest)
        reproject(source.read(1, masked=True).filled(0), fine, source.transform, src_crs=source.crs, **target)
    mask = fine.reshape(shape[0], 20, shape[1], 20).mean(axis=(1, 3)) / 100


def project(ring):
    steps = [np.linspace(a, b, int(np.hypot(*np.subtract(a, b)) / 0.002) + 1, endpoint=False) for a, b in zip(ring, ring[1:])]
    return list(zip(*transform("EPSG:4326", crs, *np.vstack([*steps, ring[0]]).T)))


def mean(values, weights):
    known = np.isfinite(values)
    return float(np.average(values[known], weights=weights[known])) if weights[known].sum() > 0 else None


def vci_of(x, low, high):
    return np.where(high - low >= 200, np.clip(100 * (x - low) / (high - low), 0, 100), np.nan)


results = []
for feature in json.loads(Path(zones).read_text())["features"]:
    geometry = feature["geometry"]
    polygons = [geometry["coordinates"]] if geometry["type"] == "Polygon" else geometry["coordinates"]
    projected = {"type": "MultiPolygon", "coordinates": [[project(ring) for ring in rings] for rings in polygons]}
    source = NumPyRasterSource(mask, *bounds)
    found = exact_extract(source, {"type": "Feature", "geometry": projected}, ["cell_id", "coverage"])[0]["properties"]
    cells = found["cell_id"]
    weights = found["coverage"] * mask.ravel()[cells] * abs(affine.a * affine.e) / 1e4
    series = np.where(smoothed[:, cells] == -32768, np.nan, smoothed[:, cells])
    rows = []
    for t, day in enumerate(days):
        x = series[t]
        same = [d.timetuple().tm_yday == day.timetuple().tm_yday and int(first) <= d.year <= int(last) for d in days]
        base = series[same] if sum(same) >= 5 else np.full((1, len(x)), np.nan)
        low, high, median = np.nanmin(base, 0), np.nanmax(base, 0), np.nanmedian(base, 0)
        z = (x - np.nanmean(base, 0)) / np.nanstd(base, 0, ddof=1)
        rows.append({
            "date": day.isoformat(),
            "value": mean(x / 1e4, weights),
            "vci": mean(vci_of(x, low, high), weights),
            "filled_vci": mean(vci_of(np.where(np.isnan(x), np.nan, filled[t, cells]), low, high), weights),
            "percent_of_median": mean(np.where(median > 0, 100 * x / median, np.nan), weights),
            "z": mean(z, weights),
            "observed_share": mean(np.where(np.isnan(x), np.nan, flag[t, cells] <= 1), weights),
            "critical_share": mean(np.where(np.isfinite(z), z < -1, np.nan), weights),
            "alert_hectares": float(weights[np.isfinite(x) & (alert[t, cells] > 0)].sum()),
            "confirmed_hectares": float(weights[np.isfinite(x) & (alert[t, cells] == 2)].sum()),
            "hectares": float(weights[np.isfinite(x)].sum()),
        })
        recent = [row["vci"] for row, d in zip(rows, days) if (day - d).days < 90 and row["vci"] is not None]
        rows[-1]["vci3m"] = float(np.mean(recent)) if recent else None
    results += rows
Path(out).write_text(json.dumps(results))
