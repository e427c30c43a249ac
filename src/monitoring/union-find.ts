/** Disjoint sets of the numbers below `size`. A set's root is its least member. */
export class UnionFind {
  private readonly parents: Int32Array;

  constructor(size: number) {
    this.parents = new Int32Array(size);
    for (let item = 0; item < size; item++) this.parents[item] = item;
  }

  rootOf(item: number): number {
    const { parents } = this;
    while (parents[item] !== item) item = parents[item] = parents[parents[item]];
    return item;
  }

  join(a: number, b: number): void {
    const [first, second] = [this.rootOf(a), this.rootOf(b)];
    this.parents[Math.max(first, second)] = Math.min(first, second);
  }

  /** `items`, one for each number, gathered by set. Their order is kept. */
  gather<Item>(items: readonly Item[]): Item[][] {
    const sets: Item[][] = [];
    const places = new Int32Array(items.length);
    items.forEach((item, index) => {
      const root = this.rootOf(index);
      if (root === index) places[root] = sets.push([item]) - 1;
      else sets[places[root]].push(item);
    });
    return sets;
  }
}
