"""Has GDAL copy rasters. Reads a JSON list of [source, target, driver, creation options] from stdin."""
import json
import sys

from osgeo import gdal

gdal.UseExceptions()
for source, target, driver, options in json.load(sys.stdin):
    gdal.Translate(target, source, format=driver, creationOptions=options)
