async function* filesUnder(entry) {
  if (entry.isFile) {
    yield new Promise((resolve, reject) => entry.file(resolve, reject));
    return;
  }
  const reader = entry.createReader();
  // A reader gives a folder's entries a hundred at a time.
  const nextBatch = () => new Promise((resolve, reject) => reader.readEntries(resolve, reject));
  for (let batch = await nextBatch(); batch.length > 0; batch = await nextBatch()) {
    for (const child of batch) yield* filesUnder(child);
  }
}

/** The files of a drop, and those in its folders. Call it during the event, while the items can be read. */
export async function droppedFiles({ items }) {
  const dropped = Array.from(items, (item) => ({ entry: item.webkitGetAsEntry(), file: item.getAsFile() }));
  const files = [];
  for (const { entry, file } of dropped) {
    if (entry?.isDirectory) for await (const inner of filesUnder(entry)) files.push(inner);
    else if (file) files.push(file);
  }
  return files;
}
