"""Writes the images of the real-size run.  usage: inputs.py KIND PATH COUNT"""
import io
import os
import sys
import zipfile

import numpy as np
from pydicom.dataset import Dataset, FileMetaDataset
from pydicom.uid import ExplicitVRLittleEndian

kind, path, count = sys.argv[1], sys.argv[2], int(sys.argv[3])
random = np.random.default_rng(1)


def image(pixels, sop_class, modality, bits, series=1, number=1):
    data = Dataset()
    data.file_meta = FileMetaDataset()
    data.file_meta.TransferSyntaxUID = ExplicitVRLittleEndian
    data.is_little_endian, data.is_implicit_VR = True, False
    data.SOPClassUID, data.Modality = f"1.2.840.10008.5.1.4.1.1.{sop_class}", modality
    data.StudyInstanceUID = f"2.25.7{bits}"
    data.SeriesInstanceUID = f"{data.StudyInstanceUID}.{series}"
    data.SOPInstanceUID = f"{data.SeriesInstanceUID}.{number}"
    data.PatientName, data.PatientID = "Realsize^Quilla", "RS-448812"
    data.StudyDate, data.StudyTime, data.StudyID = "20240229", "101500", "1"
    data.SeriesNumber, data.InstanceNumber = series, number
    is_color = pixels.ndim == 4
    data.Rows, data.Columns = pixels.shape[1:3] if is_color else pixels.shape
    data.SamplesPerPixel, data.PhotometricInterpretation = (3, "RGB") if is_color else (1, "MONOCHROME2")
    if is_color:
        data.PlanarConfiguration, data.NumberOfFrames, data.FrameTime = 0, len(pixels), 33
    data.BitsAllocated, data.BitsStored, data.HighBit, data.PixelRepresentation = 8 * pixels.itemsize, bits, bits - 1, 0
    data.PixelData = pixels.tobytes()
    return data


def body(rows, columns, peak, noise, phase=0.0):
    """An ellipse of tissue with a texture and noise, on black."""
    y, x = np.ogrid[-1 : 1 : rows * 1j, -1 : 1 : columns * 1j]
    tissue = peak * (0.5 + 0.2 * np.sin(9 * x + phase) * np.cos(7 * y - phase)) + random.normal(0, noise, (rows, columns))
    return np.clip(tissue, 0, peak) * (x**2 + 1.3 * y**2 < 0.85)


def ct_slice(index, series=1):
    data = image(body(512, 512, 2400, 12, index / 40).astype(np.uint16), "2", "CT", 12, series, index + 1)
    data.ImageType, data.FrameOfReferenceUID = ["ORIGINAL", "PRIMARY", "AXIAL"], "2.25.70"
    data.ImagePositionPatient, data.ImageOrientationPatient = [-180, -180, index * 0.625], [1, 0, 0, 0, 1, 0]
    data.PixelSpacing, data.SliceThickness = [0.7, 0.7], 0.625
    data.RescaleIntercept, data.RescaleSlope, data.WindowCenter, data.WindowWidth = -1024, 1, 40, 400
    return data


if kind == "series":
    os.makedirs(path)
    for index in range(count):
        ct_slice(index).save_as(f"{path}/IM{index:05}", write_like_original=False)
elif kind == "mammogram":
    pixels = body(count, 3000, 16383, 40).astype(np.uint16)
    image(pixels, "1.2", "MG", 14).save_as(path, write_like_original=False)
elif kind == "cine":
    pixels = np.empty((count, 480, 640, 3), np.uint8)
    for index in range(count):
        pixels[index] = body(480, 640, 255, 3, index / 10)[..., None] * [1, 0.9, 0.7]
    image(pixels, "3.1", "US", 8).save_as(path, write_like_original=False)
elif kind == "zip":
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for number in range(count):
            series, index = divmod(number, 400)
            buffer = io.BytesIO()
            ct_slice(index, series + 1).save_as(buffer, write_like_original=False)
            archive.writestr(f"STUDY/SE{series}/IM{index:05}", buffer.getvalue())
