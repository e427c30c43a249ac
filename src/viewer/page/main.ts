import type { StoreInfo, TileState } from '../contract.js';
import { getJson } from './client.js';
import { byId } from './dom.js';
import { setProblem, showEmpty } from './notices.js';
import { TilePage } from './tile-page.js';

const POLL_MS = 5000;

const chooser = byId<HTMLSelectElement>('tile');
let tile = new URLSearchParams(location.search).get('tile') || undefined;
let page: TilePage | undefined;

// Another tile has another grid, so it gets a new page. The date and the layer carry over.
chooser.onchange = () => {
  const kept = [...new URLSearchParams(location.search)].filter(([name]) => name === 'date' || name === 'layer');
  location.search = String(new URLSearchParams([['tile', chooser.value], ...kept]));
};
addEventListener('pageshow', () => (chooser.value = tile ?? ''));

async function refresh(): Promise<void> {
  const { location: store, tiles } = await getJson<StoreInfo>('store');
  tile ??= tiles.at(0);
  if (tiles.join() !== Array.from(chooser.options, ({ value }) => value).join()) {
    chooser.replaceChildren(...tiles.map((name) => new Option(name, name)));
    Object.assign(chooser, { value: tile, hidden: false, title: store });
  }
  if (tiles.length === 0 || !tile) {
    return showEmpty('No tiles yet', `${store} holds no published tile. This page will show the first one to arrive.`);
  }
  if (!tiles.includes(tile)) return showEmpty('No such tile', `${store} has no tile “${tile}”. Choose one above.`);

  const info = await getJson<TileState>('tile', { tile });
  if (info.dates.length === 0) {
    return showEmpty('No dates yet', `Tile ${tile} holds only history. This page will show its first published date.`);
  }
  if (page) return page.refresh(info);
  document.title = `${tile} · Verdure`;
  byId('empty').hidden = true;
  byId('viewer').hidden = false;
  page = new TilePage(info);
}

async function poll(): Promise<void> {
  try {
    if (!page || !document.hidden) await refresh();
    setProblem(poll);
  } catch (error) {
    setProblem(poll, error);
    showEmpty('The store cannot be shown', 'This page keeps trying.');
  }
  setTimeout(() => void poll(), POLL_MS);
}

void poll();
