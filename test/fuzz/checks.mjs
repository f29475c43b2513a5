// What must hold for any input. A check throws where it does not.
import assert from 'node:assert/strict';
import * as dicomet from 'dicomet';
import { digest, isRefusal, MARKERS, outcome } from './outcome.mjs';
import { fillScratch } from './scratch.mjs';

const { parse } = dicomet;
const SMALL = { maxFrameSize: 1 << 18 };

const structureOf = (dataset) =>
  isRefusal(dataset)
    ? dataset.code
    : [...dataset.walk()].map(({ path, element }) => `${path} ${element.vr} ${element.offset} ${element.length}`);
const framesOf = (dataset, options) =>
  [0, 1].map((index) => () => outcome(() => dicomet.decodeFrame(dataset, index, { ...SMALL, ...options })));

async function inTurn(actions) {
  const results = [];
  for (const action of actions) results.push(await action());
  return results;
}

/** Every output that passes through linear memory. */
async function outputsOf(bytes, transferSyntax) {
  const dataset = await outcome(() => parse(bytes));
  if (isRefusal(dataset)) return [dataset.code];
  const outputs = await inTurn([
    ...framesOf(dataset),
    () =>
      outcome(() =>
        dicomet.decodeFrameSync(dataset, 0, { ...SMALL, raw: true, region: { x: 1, y: 2, width: 3, height: 4 } }),
      ),
    () => outcome(() => dicomet.renderFrame(dataset, 0, SMALL)),
    () => outcome(() => dicomet.toDicomJson(dataset)),
    () =>
      outcome(async () =>
        dicomet.toDicomJson(parse(await dicomet.write(dataset, { ...SMALL, transferSyntax, allowIncomplete: true }))),
      ),
  ]);
  return [structureOf(dataset), ...outputs.map(digest)];
}

async function checkNoLeak(bytes, { pick }) {
  const transferSyntax = pick(['rle', 'jpeg-lossless', 'big-endian', 'implicit']);
  const [first, second] = await inTurn(
    MARKERS.map((marker) => () => {
      assert.ok(fillScratch(marker) > 0, 'no kernel memory was found');
      return outputsOf(bytes, transferSyntax);
    }),
  );
  assert.deepEqual(second, first, 'an output depends on what memory held before');
}

async function* inChunks(bytes, size) {
  for (let start = 0; start < bytes.length; start += size) yield bytes.subarray(start, start + size);
}

async function checkSources(bytes, parsed, { below, pick }) {
  // Any option that leaves something out keeps a short stream from being read whole first.
  const options = { stopBefore: 0xfffffffe, largeValueSize: 16 };
  const expected = await outcome(() => parse(bytes, options));
  const read = (offset, length) => bytes.slice(offset, offset + length);
  const source = pick([
    () => inChunks(bytes, 1 + (bytes.length >> 8) + below(bytes.length >> below(9))),
    () => ({ size: bytes.length, read, remote: below(2) === 0 }),
  ])();
  const opened = await outcome(async () => {
    const dataset = await dicomet.open(source, options);
    await dicomet.load(dataset);
    return dataset;
  });
  assert.deepEqual(structureOf(opened), structureOf(expected), 'a source gives another dataset than a buffer');
  if (isRefusal(opened) || isRefusal(parsed)) return;
  assert.deepEqual(new Set(opened.warnings), new Set(expected.warnings), 'a source gives other warnings than a buffer');
  assert.ok(opened.equals(expected), 'a source gives other values than a buffer');
}

/** What writing may change: the encoding of text, LibIDO's mark, a length, and how pixels are arranged. */
const REWRITTEN =
  /^(SpecificCharacterSet|RecognitionCode|LengthToEnd|PhotometricInterpretation|PixelData|ExtendedOffsetTable.*)$/;
/** Where frames contradict these, they may be corrected. The frames themselves are compared. */
const CORRECTED =
  /^(Rows|Columns|SamplesPerPixel|PlanarConfiguration|Bits.*|HighBit|PixelRepresentation|NumberOfFrames)$/;

/** These groups do not exist. At the start of a data set, they are read as 0002 and 0008 in the other byte order. */
const SWAPPED_GROUPS = [0x0200, 0x0800];

/** Such bytes cannot follow a change of byte order, and the writer warns of it. */
function endsInPartOfAWord(dataset) {
  const warned = dataset.warnings.filter(({ code }) => code === 'value-length').map(({ offset }) => offset);
  const wordSize = (vr) => (/^(FD|OD|OV|SV|UV)$/.test(vr) ? 8 : /^(FL|OF|OL|SL|UL)$/.test(vr) ? 4 : 2);
  const isPartial = ({ offset, length, vr }) => warned.includes(offset) && length % wordSize(vr) > 1;
  return [...dataset.walk()].some(({ element }) => isPartial(element));
}

async function checkRewrite(dataset) {
  const written = await outcome(() => dicomet.write(dataset, { allowIncomplete: true }));
  if (isRefusal(written)) return;
  if (SWAPPED_GROUPS.includes([...dataset][0]?.tag >>> 16)) return;
  if (endsInPartOfAWord(dataset)) return;
  const reread = parse(written);
  // A stream under a native label is written decompressed, and so as RGB.
  const raw = !dataset.element('PixelData')?.fragments || reread.element('PixelData')?.fragments !== undefined;
  const [before, after] = await inTurn([dataset, reread].map((one) => () => inTurn(framesOf(one, { raw }))));
  before.forEach((frame, i) => {
    if (!isRefusal(frame)) assert.equal(digest(after[i]), digest(frame), 'writing changed a frame');
  });
  const [original, copy] = [dataset.clone(), reread];
  // Inside UN, a VR that contradicts the dictionary cannot be stored.
  if (dataset.warnings.some(({ code }) => code === 'unexpected-vr')) return;
  // Padding would complete the last, partial value of an odd-length element.
  if ([...original.walk()].some(({ element }) => element.length % 2 && /US|SS|UL|SL|F.|AT|.V/.test(element.vr))) return;
  const isContradicted = dataset.warnings.some(({ code }) => /^(stream-|assumed-|high-bit|frame-count)/.test(code));
  for (const one of [original, copy])
    for (const { dataset: holder, element } of [...one.walk()])
      if (REWRITTEN.test(element.keyword) || (isContradicted && CORRECTED.test(element.keyword)))
        holder.delete(element.tag);
  const alone = (element) => (element ? new dicomet.Dataset().setElement(element) : new dicomet.Dataset());
  // Whether damaged private bytes are taken for items can depend on what follows them.
  const hasSameBytes = (one, other) =>
    one?.vr === 'UN' && other?.vr === 'SQ' && Buffer.compare(one.bytes, other.bytes) === 0;
  const isKept = (one, other) => alone(one).equals(alone(other)) || hasSameBytes(one, other);
  const changed = [...original, ...copy].find(({ tag }) => !isKept(original.element(tag), copy.element(tag)));
  assert.ok(
    !changed,
    changed &&
      `writing changed a value\n${[original, copy].map((one) => dicomet.dump(alone(one.element(changed.tag)))).join('\nto\n')}`,
  );
}

async function checkFile(bytes, random) {
  const parsed = await outcome(() => parse(bytes));
  await checkSources(bytes, parsed, random);
  if (isRefusal(parsed)) return;
  for (const { element } of parsed.walk())
    await outcome(() => [element.value, element.values, element.name, element.vm]);
  const { dump, toDicomXml, readOverlays, readWaveforms, renderIcon, splitSeries, frameGeometry, isXRay } = dicomet;
  const deidentify = async (dataset) =>
    dicomet.write((await dicomet.deidentify(dataset, { key: 'k'.repeat(32), ...SMALL })).dataset);
  await outcome(() =>
    random.pick([
      dump,
      toDicomXml,
      readOverlays,
      readWaveforms,
      renderIcon,
      splitSeries,
      frameGeometry,
      isXRay,
      deidentify,
    ])(parsed),
  );
  await outcome(() => dicomet.toDicomJson(parse(bytes, { strict: true, skipPrivate: true })));
  await random.pick([() => checkRewrite(parsed), () => checkNoLeak(bytes, random)])();
}

async function checkDicomdir(bytes) {
  const dicomdir = await outcome(() => dicomet.parseDicomdir(bytes));
  if (isRefusal(dicomdir)) return;
  const paths = dicomdir.files().map(({ path }) => path);
  assert.ok(
    paths.every((path) => !/^\/|(^|\/)\.\.(\/|$)|\\/.test(path)),
    'a path leaves the file set',
  );
  const written = await outcome(() => dicomet.writeDicomdir(dicomdir));
  if (!isRefusal(written))
    assert.deepEqual(
      dicomet
        .parseDicomdir(written)
        .files()
        .map(({ path }) => path),
      paths,
    );
}

const checkModel = (read) => async (bytes) => {
  const dataset = await outcome(() => read(bytes));
  if (isRefusal(dataset)) return;
  const written = await outcome(() => dicomet.write(dataset));
  if (!isRefusal(written)) dicomet.toDicomJson(parse(written));
  await inTurn([...framesOf(dataset), () => outcome(() => dicomet.toDicomXml(dataset))]);
};

export const checks = {
  file: checkFile,
  dicomdir: checkDicomdir,
  json: checkModel(dicomet.fromDicomJson),
  xml: checkModel(dicomet.fromDicomXml),
};

/** Many decodes in flight at once give what they give one by one. */
export async function checkTogether(files) {
  const datasets = await inTurn(files.map((bytes) => () => outcome(() => parse(bytes))));
  const decodes = datasets.filter((dataset) => !isRefusal(dataset)).flatMap((dataset) => framesOf(dataset));
  const together = await Promise.all(decodes.map((decode) => decode()));
  assert.deepEqual(together.map(digest), (await inTurn(decodes)).map(digest), 'decodes disturb each other');
}
