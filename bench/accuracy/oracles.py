"""Runs whittaker-eilers, SciPy and scikit-learn on the series and estimates from stdin. See oracles.js."""
import json
import sys

import numpy as np
from scipy.signal import savgol_filter
from sklearn import metrics
from whittaker_eilers import WhittakerSmoother

SCALE = 10000


def whittaker(pixel, times, smoothness):
    weights = [{0: 1.0, 1: 0.5}.get(flag, 0.0) for flag in pixel["flags"]]
    # Its second divided differences are half of plain ones on even dates, which a fourfold lambda makes up for.
    smoother = WhittakerSmoother(smoothness * (4 if times else 1), 2, len(weights), times, weights)
    return smoother.smooth([value * (weight > 0) for value, weight in zip(pixel["values"], weights)])


def savitzky_golay(pixel):
    values, seen = np.array(pixel["values"]), np.flatnonzero(np.array(pixel["flags"]) <= 1)
    return savgol_filter(np.interp(np.arange(len(values)), seen, values[seen]), 9, 6).tolist()


def scores(truth, estimates, threshold):
    truth, estimates = np.array(truth) / SCALE, np.array(estimates) / SCALE
    classes = (truth >= threshold, estimates >= threshold)
    return {
        "mae": metrics.mean_absolute_error(truth, estimates),
        "rmse": metrics.root_mean_squared_error(truth, estimates),
        "bias": np.mean(estimates - truth),
        "r": np.corrcoef(truth, estimates)[0, 1],
        "accuracy": metrics.accuracy_score(*classes),
        "precision": metrics.precision_score(*classes),
        "recall": metrics.recall_score(*classes),
        "f1": metrics.f1_score(*classes),
        "kappa": metrics.cohen_kappa_score(*classes),
        "auc": metrics.roc_auc_score(classes[0], estimates),
    }


job = json.load(sys.stdin)
result = {
    "whittaker": [whittaker(pixel, job.get("times"), job["lambda"]) for pixel in job["pixels"]],
    "savitzkyGolay": [savitzky_golay(pixel) for pixel in job["pixels"]],
    "metrics": scores(job["truth"], job["estimates"], job["threshold"]),
}
json.dump(result, sys.stdout)
