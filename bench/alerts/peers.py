"""nrt's monitors on the trials that bench/alerts/trials.js describes."""
import copy
import datetime as dt
import json
import sys
import warnings

import numpy as np
import xarray as xr
from nrt.monitor.ccdc import CCDC
from nrt.monitor.ewma import EWMA

warnings.simplefilter("ignore")


def fitted(job, name, sensitivity, start):
    cube, dates = job["cube"], job["dates"]
    past = slice(max(0, start - job["history"]), start)
    coords = {"time": dates[past], "y": np.arange(job["height"]), "x": np.arange(job["width"])}
    history = xr.DataArray(cube[past], coords, dims=("time", "y", "x"))
    monitor = {"EWMA": EWMA, "CCDC": CCDC}[name](sensitivity=sensitivity)
    # CCDC's own screening of outliers needs green and short-wave infrared, which an NDVI product lacks.
    monitor.fit(history, **({"screen_outliers": "Shewhart", "L": 5} if name == "CCDC" else {}))
    return monitor


def first_alarms(job, monitor, trial, drop):
    """The composite of each pixel's first break below the model, or -1. A break above it is set aside."""
    cube, dates = job["cube"], job["dates"]
    onsets = np.reshape(trial["onsets"], cube.shape[1:])
    alarms = np.full(cube.shape[1:], -1)
    for t in range(trial["start"], trial["end"]):
        image = cube[t] - drop * (t >= onsets)
        monitor.monitor(image, dates[t])
        broken = (monitor.mask == 3) & (alarms < 0)
        is_loss = (monitor.process if isinstance(monitor, EWMA) else image - monitor.predict(dates[t])) < 0
        alarms[broken & is_loss] = t
        monitor.mask[broken & ~is_loss] = 1
        monitor.process[broken & ~is_loss] = 0
    return alarms.ravel().tolist()


def run(job, name, sensitivity, trial):
    monitor = fitted(job, name, sensitivity, trial["start"])
    return [first_alarms(job, copy.deepcopy(monitor), trial, drop) for drop in job["drops"]]


def run_all(job):
    job["cube"] = np.fromfile(job["file"], "<f4").reshape(-1, job["height"], job["width"])
    job["dates"] = [dt.datetime(1970, 1, 1) + dt.timedelta(day) for day in job["days"]]
    return [[run(job, *peer, trial) for trial in job["trials"]] for peer in job["peers"]]


json.dump([run_all(job) for job in json.load(sys.stdin)], sys.stdout)
