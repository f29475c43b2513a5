// Compiled, never run. Each @ts-expect-error fails the compilation unless its line is refused.
import { type Dataset, DicomError, decodeFrame, frameCount, open, parse, toDicomJson, write } from 'dicomet';
import { type DataSet, parseDicom } from 'dicomet/dicom-parser';
import { scan } from 'dicomet/node';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function typeOf<Actual>(value: Actual): { is<Wanted>(proof: Same<Actual, Wanted>): void };

export async function use(bytes: Uint8Array, buffer: ArrayBuffer): Promise<void> {
  const dataset = parse(bytes);
  typeOf(parse(buffer, { strict: true })).is<Dataset>(true);
  typeOf(dataset.get('Rows')).is<number | undefined>(true);
  typeOf(dataset.get('PixelSpacing')).is<number[] | undefined>(true);
  typeOf(dataset.get('PatientName')).is<string | undefined>(true);
  typeOf(dataset.get('ImageType')).is<string[] | undefined>(true);
  typeOf(dataset.get('BeamSequence')).is<Dataset[] | undefined>(true);
  typeOf(dataset.get('BeamSequence')?.[0]?.get('Manufacturer')).is<string | undefined>(true);
  typeOf(dataset.has(0x00100020)).is<boolean>(true);
  typeOf(frameCount(dataset)).is<number>(true);
  typeOf((await decodeFrame(dataset, 0, { raw: true })).rows).is<number>(true);
  typeOf(await open(bytes)).is<Dataset>(true);
  typeOf((await scan('study')).counts.instances).is<number>(true);
  typeOf(parseDicom(await write(dataset))).is<DataSet>(true);
  dataset.set('PatientName', 'Doe^Jane').delete('PatientID');
  toDicomJson(dataset, { bulkData: 'omit' });

  // @ts-expect-error
  dataset.get('PatientNmae');
  // @ts-expect-error
  dataset.has('Rowz');
  // @ts-expect-error
  dataset.set('PatientNmae', 'Doe^Jane');
  // @ts-expect-error
  dataset.delete('patientID');
  // @ts-expect-error
  dataset.set('PatientName', 5);
  // @ts-expect-error: internals are not published.
  dataset.tape;
}

export function isCutOff(error: unknown): boolean {
  // @ts-expect-error
  return error instanceof DicomError && (error.code === 'truncated' || error.code === 'trunkated');
}
