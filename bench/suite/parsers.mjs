// The least that a program needs of each library to parse a file. `exported` is what its bundle keeps.
export const PARSERS = {
  dicomet: {
    exported: 'parse',
    parse: (library, bytes) => library.parse(bytes),
    patientId: (dataset) => dataset.get('PatientID'),
  },
  'dicom-parser': {
    exported: 'default',
    parse: (library, bytes) => library.parseDicom(bytes),
    patientId: (dataSet) => dataSet.string('x00100020'),
  },
  dcmjs: {
    exported: 'data',
    // It would copy the pixels, even with noCopy.
    parse: (library, bytes) => library.data.DicomMessage.readFile(bytes.buffer, { untilTag: '7FE00010' }),
    patientId: (file) => file.dict['00100020'].Value[0],
  },
  daikon: {
    exported: 'default',
    parse: (library, bytes) => library.Series.parseImage(new DataView(bytes.buffer)),
    patientId: (image) => image.getPatientID(),
  },
};
