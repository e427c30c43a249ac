import { readFile } from 'node:fs/promises';
import { json } from 'node:stream/consumers';
import type { ReadableStream } from 'node:stream/web';
import type { Mechanism } from 'kafkajs';
import { withoutUrlSecrets } from '../ingest/remote/urls.js';
import { outsideCall, reasonOf, type Call } from '../util/outside-call.js';

/** No valid token can be had until settings or permissions change. */
export class TokenRefused extends Error {
  override readonly name = 'TokenRefused';
}

export interface ClientCredentials {
  tokenUrl: string;
  clientId: string;
  clientSecret: string;
  scope?: string;
}

/**
 * SASL OAUTHBEARER (RFC 7628). `extensions` are `name=value` pairs. A broker refuses a token by answering with a
 * challenge, which kafkajs's own mechanism takes for success, so that a bad token would look like a lost connection.
 */
export function oauthBearer(token: () => Promise<string>, extensions: string[]): Mechanism {
  const authenticationProvider: Mechanism['authenticationProvider'] = ({ saslAuthenticate }) => ({
    async authenticate() {
      const message = Buffer.from(['n,,', `auth=Bearer ${await token()}`, ...extensions, '', ''].join('\x01'));
      // kafkajs wants the length of the bytes before them, and gives the answer in the same way.
      const length = Buffer.alloc(4);
      length.writeInt32BE(message.length);
      const challenge = await saslAuthenticate<string>({
        request: { encode: () => Buffer.concat([length, message]) },
        response: { decode: (bytes) => bytes.subarray(4), parse: (bytes) => bytes.toString() },
      });
      if (challenge) throw new TokenRefused(`the broker refused the token with ${challenge}`);
    },
  });
  return { mechanism: 'oauthbearer', authenticationProvider };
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
    throw status >= 500 || [408, 429].includes(status)
      ? new Error(`HTTP ${status}`)
      : new TokenRefused(`HTTP ${status}`);
  }
  // A parser's message would quote the body, which may hold a token.
  const answer = await json(call.metered(response.body as ReadableStream<Uint8Array>)).catch((error: unknown) => {
    if (!(error instanceof SyntaxError)) throw error;
  });
  const { access_token: value, expires_in: seconds } = (answer ?? {}) as Record<string, unknown>;
  if (typeof value !== 'string') throw new TokenRefused('its answer has no access_token');
  return { value, seconds: Number(seconds) || 0 };
}
