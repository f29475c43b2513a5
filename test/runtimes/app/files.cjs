// usage: files.cjs import|require FOLDER FILE
const [style, folder, file] = process.argv.slice(2);
const load = (name) => (style === 'require' ? require(name) : import(name));

async function main() {
  const { Dataset, decodeFrame, open } = await load('dicomet');
  const node = await load('dicomet/node');
  const { parseDicom } = await load('dicomet/dicom-parser');
  const dataset = await open(file);
  const index = await node.scan(folder, { workers: 2 });
  return {
    name: dataset.get('PatientName'),
    pixels: (await decodeFrame(dataset, 0)).data.join(),
    isOneClass: (await node.open(file)) instanceof Dataset,
    instances: index.counts.instances,
    dropIn: parseDicom(require('node:fs').readFileSync(file)).uint16('x00280011'),
  };
}

main().then((result) => console.log(JSON.stringify(result)));
