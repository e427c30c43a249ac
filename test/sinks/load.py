"""Open a store as its users do: load.py STORE. Prints what pystac, odc-stac and GDAL over HTTP made of it."""
import http.server
import json
import multiprocessing
import re
import sys
from pathlib import Path

import odc.stac
import pystac
import rasterio
from pyproj import CRS, Transformer


def serve(server):
    server.serve_forever()


def count_requests(path):
    """The range requests with which GDAL reads one band."""
    count, content = multiprocessing.Value("i"), Path(path).read_bytes()

    class Ranges(http.server.BaseHTTPRequestHandler):
        def do_HEAD(self):
            self.send_response(200)
            self.send_header("Content-Length", str(len(content)))
            self.end_headers()

        def do_GET(self):
            count.value += 1
            start, end = map(int, re.findall(r"\d+", self.headers["Range"]))
            part = content[start : end + 1]
            self.send_response(206)
            self.send_header("Content-Range", f"bytes {start}-{start + len(part) - 1}/{len(content)}")
            self.send_header("Content-Length", str(len(part)))
            self.end_headers()
            self.wfile.write(part)

        def log_message(self, *_):
            pass

    server = http.server.HTTPServer(("127.0.0.1", 0), Ranges)
    process = multiprocessing.get_context("fork").Process(target=serve, args=(server,), daemon=True)
    process.start()
    with rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR"):
        with rasterio.open(f"http://127.0.0.1:{server.server_port}/image.tif") as image:
            image.read(2)
    process.terminate()
    return count.value


def apart(wkt, definition):
    """How far apart, in map units, a WKT and a PROJ string put one point."""
    systems = [CRS.from_wkt(wkt), CRS.from_proj4(definition)]
    ours, theirs = (Transformer.from_crs(crs.geodetic_crs, crs, always_xy=True).transform(21, 43) for crs in systems)
    return max(abs(a - b) for a, b in zip(ours, theirs))


items = sorted(pystac.Catalog.from_file(f"{sys.argv[1]}/catalog.json").get_items(recursive=True), key=lambda i: i.id)
requests = count_requests(items[0].assets["ndvi"].get_absolute_href())
cube = odc.stac.load(items, bands=["smoothed", "first_smoothed"])
print(json.dumps({
    "requests": requests,
    "current": cube.smoothed[0].values.ravel().tolist(),
    "first": cube.first_smoothed[0].values.ravel().tolist(),
    "transform": list(cube.odc.geobox.transform)[:6],
    "apart": [apart(*pair) for pair in json.loads(sys.argv[2])],
}))
