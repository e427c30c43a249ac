/** Requests to a catalogue and to its files: retries, redirects, and tokens that stay with their host. */
import type { ReadableStream } from 'node:stream/web';
import { setTimeout as sleep } from 'node:timers/promises';
import { VerdureError } from '../../errors.js';
import { parseJson } from '../../store/json.js';
import { callLimit } from '../../util/call-limits.js';
import { outsideCall, reasonOf, type Call } from '../../util/outside-call.js';
import { readBody } from '../../util/read-body.js';
import { VERSION } from '../../version.js';
import { withoutUrlSecrets } from '../remote/urls.js';

/** What lets one request in. */
export interface Credential {
  query?: string;
  headers?: Record<string, string>;
  /** Called when it is refused. The request is then tried again, unless this throws. */
  refused(): void;
}

export interface Request {
  url: string;
  method?: string;
  headers?: Record<string, string>;
  /** Sent as JSON. */
  body?: unknown;
  signal?: AbortSignal;
  /** Throws unless the request may be redirected to this address. */
  admitRedirect: (url: URL) => void;
  /** Asked anew for each try and each redirect, so that a host gets only its own credential. */
  credentialFor?: (url: URL) => Promise<Credential | undefined>;
}

export type Body = AsyncIterable<Uint8Array>;

export interface Answer {
  status: number;
  headers: Headers;
  body: Body;
}

const MAX_REDIRECTS = 5;
const MAX_JSON_BYTES = 2 ** 26;
const MAX_PAUSE_SECONDS = 300;
/** However short `retrySeconds` is, a request outlasts a pause that it was asked for and a renewed token. */
const MIN_TRIES = 4;
const MAX_REFUSALS = 3;

/** For each origin that has asked for a pause, when that ends, by `performance.now()`. */
const pausedUntil = new Map<string, number>();

/** Undefined when the body is not JSON. */
export async function jsonIn(body: Body, label: string): Promise<unknown> {
  return parseJson(await readBody(body, MAX_JSON_BYTES, label));
}

/** The seconds that a busy server asks for. The Planetary Computer names them only in its message. */
async function pauseAsked({ headers, body }: Answer): Promise<number> {
  const header = headers.get('retry-after');
  if (header) return /^[\d.]+$/.test(header) ? Number(header) : (Date.parse(header) - Date.now()) / 1000 || 0;
  const { message } = ((await jsonIn(body, '').catch(() => undefined)) ?? {}) as { message?: unknown };
  return Number(/(\d+) seconds?/.exec(String(message))?.[1] ?? 0);
}

async function waitOutPause({ origin }: URL, { signal, allowFor }: Call): Promise<void> {
  const milliseconds = (pausedUntil.get(origin) ?? 0) - performance.now();
  if (milliseconds <= 0) return;
  // Kilobytes a second are bytes a millisecond, so this extends the deadline by the pause.
  allowFor(milliseconds * callLimit('kilobytesPerSecond'));
  await sleep(milliseconds, undefined, { signal });
}

function redirectTarget(from: URL, location: string, credential: Credential | undefined): URL {
  const label = withoutUrlSecrets(from.href);
  const target = URL.canParse(location, from.href) ? new URL(location, from) : undefined;
  if (!target || !/^https?:$/.test(target.protocol) || target.username || target.password) {
    throw new VerdureError('INPUT', `${label} redirects to no web address. Tell its provider.`);
  }
  if (target.pathname.endsWith('/oauth/authorize')) {
    const advice = 'For NASA, set EARTHDATA_TOKEN to a valid Earthdata token.';
    throw new VerdureError('USAGE', `${label} leads to a login page at ${target.host}. ${advice}`);
  }
  // A server may repeat the request's query in its redirect.
  const token = new URLSearchParams(credential?.query);
  if (token.has('sig') && target.searchParams.get('sig') === token.get('sig')) {
    for (const name of token.keys()) target.searchParams.delete(name);
  }
  return target;
}

/** One try, through any redirects. `refusal` is set if the last host refused its credential. */
async function follow(request: Request, call: Call): Promise<Answer & { url: URL; refusal?: Credential }> {
  const first = new URL(request.url);
  const { range, ...own } = request.headers ?? {};
  let [url, method] = [first, request.method ?? 'GET'];
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    await waitOutPause(url, call);
    const credential = await request.credentialFor?.(url);
    const signed = new URL(url);
    if (credential?.query) signed.search = credential.query;
    const body = method === 'GET' ? undefined : JSON.stringify(request.body);
    const headers = {
      'user-agent': `verdure/${VERSION}`,
      ...(range && { range }),
      ...(body && { 'content-type': 'application/json' }),
      ...(url.origin === first.origin && own),
      ...credential?.headers,
    };
    const response = await fetch(signed, { method, headers, body, redirect: 'manual', signal: call.signal });
    const { status } = response;
    const location = Math.floor(status / 100) === 3 && response.headers.get('location');
    if (!location) {
      // Lock the body at once. If the response is garbage-collected first, fetch ends the body early without an error.
      const chunks = ((response.body ?? new Blob([]).stream()) as ReadableStream<Uint8Array>).values();
      const refusal = status === 401 || status === 403 ? credential : undefined;
      return { status, headers: response.headers, body: call.metered(chunks), url, refusal };
    }
    await response.body?.cancel();
    request.admitRedirect((url = redirectTarget(url, location, credential)));
    if (status === 303) method = 'GET';
  }
  throw new VerdureError('INPUT', `${withoutUrlSecrets(request.url)} redirects without end. Tell its provider.`);
}

/**
 * Send a request, and hand its answer to `consume`. Both are tried again after a fault that may pass, and then throw
 * `STORE`. No message holds an address's query.
 */
export async function send<Result>(request: Request, consume: (answer: Answer) => Promise<Result>): Promise<Result> {
  const { signal } = request;
  const label = withoutUrlSecrets(request.url);
  let refusals = 0;
  const once = async (call: Call): Promise<Result> => {
    const done = new AbortController();
    try {
      const answer = await follow(request, { ...call, signal: AbortSignal.any([call.signal, done.signal]) });
      const { status, url, refusal } = answer;
      if (refusal && ++refusals < MAX_REFUSALS) refusal.refused();
      else if (status < 500 && ![408, 425, 429].includes(status)) return await consume(answer);
      const pause = Math.min(MAX_PAUSE_SECONDS, await pauseAsked(answer));
      if (pause > 0) pausedUntil.set(url.origin, performance.now() + 1000 * pause);
      throw new Error(`HTTP ${status}`);
    } finally {
      // This closes the connection of a body that was left unread.
      done.abort();
    }
  };
  const retry = (error: unknown, tries: number, seconds: number): boolean =>
    !(error instanceof VerdureError) && (tries < MIN_TRIES || seconds < callLimit('retrySeconds'));
  try {
    return await outsideCall({ peer: 'source', what: `read ${label}`, signal, retry }, once);
  } catch (cause) {
    if (cause instanceof VerdureError || signal?.aborted) throw cause;
    throw new VerdureError('STORE', `Could not read ${label}: ${withoutUrlSecrets(reasonOf(cause))}.`, { cause });
  }
}
