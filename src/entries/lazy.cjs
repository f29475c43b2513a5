// What `dicomet` is in Node. Compiling the whole library takes twice as long as the rest of a first parse, so this has
// the reader at once and loads the rest on its first call. Each export is spelled out, so that `import` finds it.
const reader = require('./reader.cjs');

let library;

function onFirstCall(name) {
  const forward = (...args) => {
    library ??= require('./main-node.cjs');
    return library[name](...args);
  };
  return Object.defineProperty(forward, 'name', { value: name });
}

exports.Dataset = reader.Dataset;
exports.DicomError = reader.DicomError;
exports.Dicomdir = reader.Dicomdir;
exports.TransferSyntax = reader.TransferSyntax;
exports.init = reader.init;
exports.isDicom = reader.isDicom;
exports.parse = reader.parse;

exports.formatPersonName = onFirstCall('formatPersonName');
exports.fromPlainObject = onFirstCall('fromPlainObject');
exports.parsePersonName = onFirstCall('parsePersonName');
exports.privateBlock = onFirstCall('privateBlock');
exports.readWaveforms = onFirstCall('readWaveforms');
exports.toPlainObject = onFirstCall('toPlainObject');
exports.exportIndex = onFirstCall('exportIndex');
exports.dump = onFirstCall('dump');
exports.fromDicomXml = onFirstCall('fromDicomXml');
exports.toDicomXml = onFirstCall('toDicomXml');
exports.transcode = onFirstCall('transcode');
exports.toDicomJson = onFirstCall('toDicomJson');
exports.createImage = onFirstCall('createImage');
exports.deriveImage = onFirstCall('deriveImage');
exports.open = onFirstCall('open');
exports.writeDicomdir = onFirstCall('writeDicomdir');
exports.decodeSlices = onFirstCall('decodeSlices');
exports.loadVolume = onFirstCall('loadVolume');
exports.serveFrames = onFirstCall('serveFrames');
exports.splitSeries = onFirstCall('splitSeries');
exports.toNifti = onFirstCall('toNifti');
exports.decodeFrameBytes = onFirstCall('decodeFrameBytes');
exports.createDeidentifier = onFirstCall('createDeidentifier');
exports.deidentify = onFirstCall('deidentify');
exports.reidentify = onFirstCall('reidentify');
exports.parseDeidentifyRules = onFirstCall('parseDeidentifyRules');
exports.createFrameWriter = onFirstCall('createFrameWriter');
exports.copyImage = onFirstCall('copyImage');
exports.replacePixels = onFirstCall('replacePixels');
exports.drawOverlay = onFirstCall('drawOverlay');
exports.isXRay = onFirstCall('isXRay');
exports.readDisplaySettings = onFirstCall('readDisplaySettings');
exports.renderFrame = onFirstCall('renderFrame');
exports.renderIcon = onFirstCall('renderIcon');
exports.renderPixels = onFirstCall('renderPixels');
exports.resizePicture = onFirstCall('resizePicture');
exports.toGray = onFirstCall('toGray');
exports.formatAge = onFirstCall('formatAge');
exports.formatDate = onFirstCall('formatDate');
exports.formatDateTime = onFirstCall('formatDateTime');
exports.formatTime = onFirstCall('formatTime');
exports.parseAge = onFirstCall('parseAge');
exports.parseDate = onFirstCall('parseDate');
exports.parseDateTime = onFirstCall('parseDateTime');
exports.parseTime = onFirstCall('parseTime');
exports.applyModality = onFirstCall('applyModality');
exports.autoWindow = onFirstCall('autoWindow');
exports.frameAttribute = onFirstCall('frameAttribute');
exports.frameGeometry = onFirstCall('frameGeometry');
exports.loadBulkData = onFirstCall('loadBulkData');
exports.fromDicomJson = onFirstCall('fromDicomJson');
exports.write = onFirstCall('write');
exports.writeStream = onFirstCall('writeStream');
exports.applyPalette = onFirstCall('applyPalette');
exports.readPalette = onFirstCall('readPalette');
exports.readOverlays = onFirstCall('readOverlays');
exports.decodeFrame = onFirstCall('decodeFrame');
exports.decodeFrameSync = onFirstCall('decodeFrameSync');
exports.decodeFrames = onFirstCall('decodeFrames');
exports.encodedFrame = onFirstCall('encodedFrame');
exports.codecSupport = onFirstCall('codecSupport');
exports.registerCodec = onFirstCall('registerCodec');
exports.frameCount = onFirstCall('frameCount');
exports.buildIndex = onFirstCall('buildIndex');
exports.bulkDataBytes = onFirstCall('bulkDataBytes');
exports.formatTag = onFirstCall('formatTag');
exports.generateUid = onFirstCall('generateUid');
exports.load = onFirstCall('load');
exports.lookUpAttribute = onFirstCall('lookUpAttribute');
exports.matchDicomdirFiles = onFirstCall('matchDicomdirFiles');
exports.parseDicomdir = onFirstCall('parseDicomdir');
exports.scan = onFirstCall('scan');
exports.scanEntries = onFirstCall('scanEntries');
exports.uidName = onFirstCall('uidName');
