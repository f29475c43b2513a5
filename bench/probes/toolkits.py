"""Runs and times pydicom or GDCM on request: toolkits.py NAME.

Prints its version, then answers each line [task, path, tags, milliseconds] with one line of JSON: the task's result
when milliseconds is 0, and otherwise the microseconds of one call.
"""
import hashlib
import json
import sys
import time
import warnings


class Pydicom:
    def __init__(self):
        import pydicom
        self.read, self.version = pydicom.dcmread, pydicom.__version__

    def attributes(self, path, tags):
        dataset = self.read(path, stop_before_pixels=True, specific_tags=tags, force=True)
        return [str(dataset[tag].value) if tag in dataset else '' for tag in tags]

    def pixels(self, path, _):
        return self.read(path).pixel_array

    def bytes_of(self, array):
        return array.tobytes()


class Gdcm:
    def __init__(self):
        import gdcm
        gdcm.Trace.WarningOff()
        self.gdcm, self.version = gdcm, gdcm.Version.GetVersion()

    def attributes(self, path, tags):
        gdcm = self.gdcm
        keys = [gdcm.Tag(tag >> 16, tag & 0xFFFF) for tag in tags]
        reader = gdcm.Reader()
        reader.SetFileName(path)
        if not reader.ReadUpToTag(keys[-1], gdcm.TagSetType()):
            raise ValueError(path)
        texts = gdcm.StringFilter()
        texts.SetFile(reader.GetFile())
        return [texts.ToString(key).strip(' \0') for key in keys]

    def pixels(self, path, _):
        # The samples stay in C++, since the binding would hand them over as a string.
        gdcm = self.gdcm
        reader = gdcm.ImageReader()
        reader.SetFileName(path)
        change = gdcm.ImageChangeTransferSyntax()
        change.SetTransferSyntax(gdcm.TransferSyntax(gdcm.TransferSyntax.ExplicitVRLittleEndian))
        if not reader.Read():
            raise ValueError(path)
        change.SetInput(reader.GetImage())
        if not change.Change():
            raise ValueError(path)
        return change, reader

    def bytes_of(self, result):
        return result[0].GetOutput().GetBuffer().encode('utf-8', 'surrogateescape')


def answer(toolkit, task, path, tags, milliseconds):
    run = getattr(toolkit, task)
    if milliseconds == 0:
        result = run(path, tags)
        return hashlib.sha256(toolkit.bytes_of(result)).hexdigest() if task == 'pixels' else result
    start, calls, elapsed = time.perf_counter(), 0, 0
    while elapsed * 1000 < milliseconds:
        run(path, tags)
        calls += 1
        elapsed = time.perf_counter() - start
    return elapsed * 1e6 / calls


def main():
    warnings.simplefilter('ignore')
    toolkit = {'pydicom': Pydicom, 'GDCM': Gdcm}[sys.argv[1]]()
    print(json.dumps(toolkit.version), flush=True)
    for line in sys.stdin:
        try:
            reply = answer(toolkit, *json.loads(line))
        except Exception:
            reply = None
        print(json.dumps(reply), flush=True)


main()
