"""Loads a folder as a rescaled volume for each line of input, and answers with its time and its hash."""
import hashlib
import json
import pathlib
import sys
import time

import numpy
import pydicom


def load(folder):
    slices = sorted(map(pydicom.dcmread, folder.iterdir()), key=lambda one: float(one.ImagePositionPatient[2]))
    volume = numpy.empty((len(slices), slices[0].Rows, slices[0].Columns), numpy.float32)
    for target, one in zip(volume, slices):
        target[:] = one.pixel_array * float(one.RescaleSlope) + float(one.RescaleIntercept)
    return volume


for line in sys.stdin:
    start = time.perf_counter()
    volume = load(pathlib.Path(sys.argv[1]))
    microseconds = (time.perf_counter() - start) * 1e6
    print(json.dumps(hashlib.sha256(volume).hexdigest() if line.strip() == "hash" else microseconds), flush=True)
    del volume
