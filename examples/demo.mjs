// Generates a multi-frame RLE file, parses it, prints its attributes and decodes its frames.
import { createImage, decodeFrames, dump, parse, write } from 'dicomet';

const [rows, columns, frames] = [256, 256, 8];

/** A disc that grows from frame to frame. */
function sampleAt(index) {
  const frame = Math.floor(index / (rows * columns));
  const distance = Math.hypot((index % columns) - columns / 2, (Math.floor(index / columns) % rows) - rows / 2);
  return distance < 15 * (frame + 1) ? 1000 + 100 * frame : 0;
}

const data = Uint16Array.from({ length: rows * columns * frames }, (_, index) => sampleAt(index));
const image = createImage({ data, rows, columns, frames }, { PatientName: 'Phantom^Disc', PatientID: 'DEMO' });
const bytes = await write(image, { transferSyntax: 'rle' });

const dataset = parse(bytes);
console.log(dump([...dataset.meta, ...dataset]));
console.log(`\n${bytes.length} bytes hold ${data.byteLength} bytes of pixels`);

for await (const frame of decodeFrames(dataset)) {
  const inside = frame.data.filter((value) => value > 0);
  console.log(`frame ${frame.index}: ${frame.columns}x${frame.rows}, ${inside.length} pixels of value ${inside[0]}`);
}
