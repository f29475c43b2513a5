"""Prints the microseconds that native OpenJPEG takes to decode a codestream, on one thread, after a first call.

Usage: time-openjpeg.py FILE MILLISECONDS. Its command would also time a cold start, in whole milliseconds.
"""

import ctypes
import ctypes.util
import sys
import time

CODESTREAM = 0
# More than opj_dparameters_t needs.
PARAMETERS_SIZE = 16384


class Handle(ctypes.c_void_p):
    """A pointer that ctypes does not turn into a 32-bit integer."""


library = ctypes.CDLL(ctypes.util.find_library("openjp2"))
library.opj_create_decompress.restype = Handle
library.opj_stream_create_default_file_stream.restype = Handle
parameters = ctypes.create_string_buffer(PARAMETERS_SIZE)
library.opj_set_default_decoder_parameters(parameters)


def decode(path):
    stream = library.opj_stream_create_default_file_stream(path, True)
    codec = library.opj_create_decompress(CODESTREAM)
    image = Handle()
    library.opj_setup_decoder(codec, parameters)
    library.opj_codec_set_threads(codec, 0)
    if not (library.opj_read_header(stream, codec, ctypes.byref(image)) and library.opj_decode(codec, stream, image)):
        sys.exit("OpenJPEG refused the stream")
    library.opj_image_destroy(image)
    library.opj_destroy_codec(codec)
    library.opj_stream_destroy(stream)


path, seconds = sys.argv[1].encode(), float(sys.argv[2]) / 1000
decode(path)
start, calls = time.perf_counter(), 0
while calls == 0 or time.perf_counter() - start < seconds:
    decode(path)
    calls += 1
print((time.perf_counter() - start) * 1e6 / calls)
