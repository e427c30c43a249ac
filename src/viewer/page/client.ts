import type { TileInfo } from '../contract.js';

const TIMEOUT_MS = 120_000;

type Parameters = Record<string, string | number>;

/**
 * An API URL. It is relative to the page, so that it works behind a proxy, and omits any password in the page's URL.
 */
export function addressOf(name: string, parameters: Parameters = {}): string {
  const query = new URLSearchParams(Object.entries(parameters).map(([key, value]) => [key, String(value)]));
  return new URL(`api/${name}?${query}`, location.origin + location.pathname).href;
}

/** The parameters that name a tile and which of its revisions to read. */
export const about = ({ tile, generation }: TileInfo, first = false): Parameters => ({
  tile,
  generation,
  ...(first && { first: 1 }),
});

/** Rejects with a message for the user. */
export async function request(name: string, parameters?: Parameters, options?: RequestInit): Promise<Response> {
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const response = await fetch(addressOf(name, parameters), { ...options, signal }).catch(() => {
    throw new Error('The server does not answer. The page will catch up when it is back.');
  });
  if (response.ok) return response;
  const isOurs = response.headers.get('content-type')?.startsWith('text/plain');
  throw new Error(isOurs ? (await response.text()).trim() : `The server answered ${response.status}.`);
}

export const postJson = (name: string, value: unknown): Promise<Response> =>
  request(name, {}, { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(value) });

export const getJson = async <Value>(name: string, parameters?: Parameters): Promise<Value> =>
  (await request(name, parameters)).json() as Promise<Value>;
