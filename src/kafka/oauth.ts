import { readFile } from 'node:fs/promises';
import { json } from 'node:stream/consumers';
import type { ReadableStream } from 'node:stream/web';
import { withoutUrlSecrets } from '../ingest/remote/urls.js';
import { outsideCall, reasonOf, type Call } from '../util/outside-call.js';

/** The token could not be had, and will not be until settings or permissions change. */
export class TokenRefused extends Error {
  override readonly name = 'TokenRefused';
}

export interface ClientCredentials {
  tokenUrl: string;
  clientId: string;
  clientSecret: string;
  scope?: string;
}

/** Reads the file for each connection, since whatever writes it replaces the token before it expires. */
export const tokenFromFile = (path: string) => async (): Promise<string> => {
  const text = await readFile(path, 'utf8').catch((error: unknown) => {
    throw new TokenRefused(`cannot read the token: ${reasonOf(error)}`);
  });
  return text.trim();
};

/** Gets tokens by OAuth's client credentials grant (RFC 6749, 4.4). Each is used for half of its life. */
export function tokenFromEndpoint(credentials: ClientCredentials): () => Promise<string> {
  const label = withoutUrlSecrets(credentials.tokenUrl);
  let token: Promise<string> | undefined;
  let renewAt = 0;
  async function renew(): Promise<string> {
    try {
      const subject = { peer: 'kafka', what: `get a token from ${label}` } as const;
      const { value, seconds } = await outsideCall(subject, (call) => requestToken(credentials, call));
      renewAt = Date.now() + 500 * seconds;
      return value;
    } catch (error) {
      renewAt = 0;
      const Failure = error instanceof TokenRefused ? TokenRefused : Error;
      throw new Failure(`${label} gave no token (${reasonOf(error)})`);
    }
  }
  return () => {
    if (token && Date.now() < renewAt) return token;
    renewAt = Infinity;
    return (token = renew());
  };
}

async function requestToken({ tokenUrl, clientId, clientSecret, scope }: ClientCredentials, call: Call) {
  const basic = btoa([clientId, clientSecret].map(encodeURIComponent).join(':'));
  const response = await fetch(tokenUrl, {
    method: 'POST',
    headers: { authorization: `Basic ${basic}`, accept: 'application/json' },
    body: new URLSearchParams({ grant_type: 'client_credentials', ...(scope && { scope }) }),
    redirect: 'manual',
    signal: call.signal,
  });
  const { status } = response;
  if (status !== 200) {
    await response.body?.cancel();
    throw status >= 500 || [408, 429].includes(status) ? new Error(`HTTP ${status}`) : new TokenRefused(`HTTP ${status}`);
  }
  // A parser's message would quote the body, which may hold a token.
  const answer = await json(call.metered(response.body as ReadableStream<Uint8Array>)).catch((error: unknown) => {
    if (!(error instanceof SyntaxError)) throw error;
  });
  const { access_token: value, expires_in: seconds } = (answer ?? {}) as Record<string, unknown>;
  if (typeof value !== 'string') throw new TokenRefused('its answer has no access_token');
  return { value, seconds: Number(seconds) || 0 };
}
