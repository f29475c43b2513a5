/** Groups items into arrays of up to `size`. A synchronous source is not awaited item by item. */
export async function* inBatches<Item>(
  items: Iterable<Item> | AsyncIterable<Item>,
  size: number,
): AsyncGenerator<Item[]> {
  let batch: Item[] = [];
  const take = (): Item[] => {
    const full = batch;
    batch = [];
    return full;
  };
  if (Symbol.asyncIterator in items) {
    for await (const item of items) if (batch.push(item) === size) yield take();
  } else {
    for (const item of items) if (batch.push(item) === size) yield take();
  }
  if (batch.length > 0) yield batch;
}
