/**
 * Map `items` with at most `limit` calls running at once, keeping their order. After a failure no new call starts. The
 * error is thrown once the running calls have ended, so the caller can clean up safely.
 */
export async function concurrently<Item, Result>(
  items: readonly Item[],
  limit: number,
  work: (item: Item, index: number) => Promise<Result>,
): Promise<Result[]> {
  const results = new Array<Result>(items.length);
  const failures: unknown[] = [];
  let next = 0;
  const queue = async (): Promise<void> => {
    while (next < items.length && failures.length === 0) {
      const index = next++;
      try {
        results[index] = await work(items[index], index);
      } catch (error) {
        failures.push(error);
      }
    }
  };
  await Promise.all(Array.from({ length: Math.min(limit, items.length) }, queue));
  if (failures.length > 0) throw failures[0];
  return results;
}
