import { expect } from 'vitest';
import { readJson } from './tiles.js';

/** Passes calls on to `inner`, and each write through `around`. Both may be changed at any time. */
export function interceptedStore(inner, around = (write) => write()) {
  const store = { location: 'intercepted', inner, around };
  for (const read of ['get', 'getRange', 'list']) store[read] = (...args) => store.inner[read](...args);
  for (const write of ['put', 'delete']) {
    store[write] = (...args) => store.around(() => store.inner[write](...args), args[0]);
  }
  return store;
}

export async function expectLinksWhole(store) {
  const keys = await store.list('');
  for (const key of keys.filter((name) => name.endsWith('/item.json'))) {
    const { assets } = await readJson(store, key);
    for (const { href } of Object.values(assets)) expect(keys).toContain(key.replace('item.json', href.slice(2)));
  }
}
