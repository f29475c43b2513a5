// The JavaScript libraries that dicomet is measured against, made quiet.
import daikon from 'daikon';
import dcmjs from 'dcmjs';
import dcmjsCodecs from 'dcmjs-codecs';
import dicomParser from 'dicom-parser';

export { Decoder as LosslessDecoder } from 'jpeg-lossless-decoder-js';
// Cornerstone's loader exports its decoders only from an entry that needs a DOM.
export { default as decodeBigEndian } from '../../node_modules/@cornerstonejs/dicom-image-loader/dist/esm/shared/decoders/decodeBigEndian.js';
export { default as decodeJPEGLossless } from '../../node_modules/@cornerstonejs/dicom-image-loader/dist/esm/shared/decoders/decodeJPEGLossless.js';
export { default as decodeRLE } from '../../node_modules/@cornerstonejs/dicom-image-loader/dist/esm/shared/decoders/decodeRLE.js';
export { daikon, dcmjs, dcmjsCodecs, dicomParser };

/** `codecsWasm` is the path or URL of dcmjs-codecs' binary. */
export async function preparePeers(codecsWasm) {
  dcmjs.log.setLevel('silent');
  for (const logger of Object.values(dcmjs.log.getLoggers?.() ?? {})) logger.setLevel('silent');
  await dcmjsCodecs.NativeCodecs.initializeAsync({ webAssemblyModulePathOrUrl: codecsWasm });
}

export const arrayBufferOf = (bytes) => bytes.buffer.slice(bytes.byteOffset, bytes.byteOffset + bytes.length);
