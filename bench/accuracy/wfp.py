"""Times WFP's Whittaker kernel on every pixel of a scene, and scores its curves. See wfp.js."""
import json
import sys
import time
from array import array

import numpy as np
from vam.whittaker import lag1corr, ws2d, ws2doptvp, ws2dp

SCALE, NODATA = 10000, -32768
# The weight of an observation above the curve.
ENVELOPE = 0.9
# modape searches these values of log10(lambda), by whether a series' lag-1 correlation is above 0.5.
SMOOTH_RANGE, NOISY_RANGE = array("d", np.linspace(-2, 1, 16)), array("d", np.linspace(0, 3, 16))


def v_curve(values, weights):
    searched = SMOOTH_RANGE if lag1corr(values[:-1], values[1:], NODATA) > 0.5 else NOISY_RANGE
    return ws2doptvp(values, weights, searched, ENVELOPE)[0]


# The fixed lambdas are the defaults of Verdure's own upper-whittaker and whittaker.
SMOOTHERS = {
    "WFP, V-curve": v_curve,
    "WFP, lambda 0.3": lambda values, weights: ws2dp(values, 0.3, weights, ENVELOPE),
    "WFP, lambda 2, no envelope": lambda values, weights: ws2d(values, 2.0, weights),
}

job = json.load(sys.stdin)
seen, truth, clouded = np.fromfile(job["file"], np.int16).reshape(3, job["composites"], -1).transpose(0, 2, 1)
series, observed = np.ascontiguousarray(seen, float), np.ascontiguousarray(seen != NODATA, float)
known = truth != NODATA

results = []
for name, smooth in SMOOTHERS.items():
    curves = np.zeros_like(series)
    began = time.process_time()
    for pixel in range(len(series)):
        curves[pixel] = smooth(series[pixel], observed[pixel])
    seconds = time.process_time() - began
    errors = np.abs(curves.clip(-SCALE, SCALE) - truth) / SCALE
    under_cloud, everywhere = errors[known & (clouded > 0)].mean(), errors[known].mean()
    results.append({"name": name, "seconds": seconds, "underCloud": under_cloud, "everywhere": everywhere})
json.dump(results, sys.stdout)
