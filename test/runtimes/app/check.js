// What every runtime does with the package. Beyond the three samples, it reaches each kind of chunk that loads late.
import {
  buildIndex,
  decodeFrame,
  deidentify,
  exportIndex,
  fromDicomXml,
  open,
  parse,
  renderFrame,
  scan,
  toDicomXml,
  write,
} from 'dicomet';
import { burnText } from 'dicomet/burn-text';
import { parseDicom } from 'dicomet/dicom-parser';
import samples from './samples.js';

const TARGETS = ['deflated', 'jpeg-ls-lossless', 'jpeg-2000-lossless', 'htj2k-lossless', 'jpeg-xl-lossless'];

async function describe(dataset) {
  return { name: dataset.get('PatientName'), pixels: (await decodeFrame(dataset, 0)).data.join() };
}

export async function check() {
  const result = {};
  for (const [name, bytes] of Object.entries(samples)) result[name] = await describe(parse(bytes));
  const file = new File([samples.rle], 'rle.dcm');
  const dataset = await open(file);
  for (const transferSyntax of TARGETS) {
    result[`to ${transferSyntax}`] = await describe(parse(await write(dataset, { transferSyntax })));
  }
  result.xml = await describe(await fromDicomXml(toDicomXml(parse(samples.rle))));
  const { name, pixels } = await describe((await deidentify(dataset)).dataset);
  result.deidentified = { pixels, hasName: name === result.rle.name };
  result.rendered = [...(await renderFrame(dataset, 0)).data.subarray(0, 4)];
  const [entry] = (await scan([file])).patients[0].studies[0].series[0].instances;
  // Enough rows for a large part. The workbook is itself a zip, so scanning it tries the zip reader too.
  const workbook = await exportIndex(buildIndex(Array(3000).fill(entry)), { format: 'xlsx' });
  result.zipped = (await scan(new Blob([workbook]))).counts;
  result.workbook = String.fromCharCode(workbook[0], workbook[1]);
  const { boxes } = await burnText(dataset, { texts: [{ text: 'R', placement: 'top-left' }] });
  result.burned = boxes.map(({ text }) => text);
  result.dropIn = parseDicom(samples.rle).uint16('x00280011');
  return result;
}
