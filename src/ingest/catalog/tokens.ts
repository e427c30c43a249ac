/** The providers' tokens. They live only in memory, and are added to a request just before it is sent. */
import { readFileSync } from 'node:fs';
import { z } from 'zod';
import { VerdureError } from '../../errors.js';
import { causeOf } from '../../util/files.js';
import { jsonIn, send, type Credential } from './http.js';

const RENEW_EARLY_MS = 60_000;
/** A token that seems to have expired on arrival, as on a machine whose clock is ahead, is still kept this long. */
const LEAST_LIFE_MS = 10_000;

const SasToken = z.object({ token: z.string().min(1), 'msft:expiry': z.string().optional() });

/** The Planetary Computer's tokens: one for each container, shared by all requests. */
export class SasTokens {
  private readonly held = new Map<string, { token: Promise<string>; renewAt: number }>();

  /** `api` is the STAC API's address, beside which the tokens are served. */
  async credentialFor(file: URL, api: string): Promise<Credential> {
    const steps = file.pathname.split('/').slice(1);
    const inHost = /^(\w+)\.blob\.core\.windows\.net$/.exec(file.hostname)?.[1];
    // A mirror has the account first in its paths, as Azure's emulator does.
    const [account, container] = inHost ? [inHost, steps[0]] : steps;
    const url = new URL(`../sas/v1/token/${account}/${container}`, api).href;
    let entry = this.held.get(url);
    if (!entry || entry.renewAt <= Date.now()) this.held.set(url, (entry = this.renew(url)));
    return { query: await entry.token, refused: () => void (entry.renewAt = 0) };
  }

  private renew(url: string) {
    const admitRedirect = (target: URL): void => {
      if (target.origin === new URL(url).origin) return;
      throw new VerdureError('STORE', `${url} redirects to another host, and not to a token. Try again later.`);
    };
    const token = send({ url, admitRedirect }, async ({ status, body }) => {
      const { data } = SasToken.safeParse(await jsonIn(body, url));
      if (!data)
        throw new VerdureError('INPUT', `${url} gave no token (HTTP ${status}). Check that the files are public.`);
      const expiry = Date.parse(data['msft:expiry'] ?? '') || Infinity;
      entry.renewAt = Math.max(expiry - RENEW_EARLY_MS, Date.now() + LEAST_LIFE_MS);
      return data.token;
    });
    const entry = { token, renewAt: Infinity };
    token.catch(() => (entry.renewAt = 0));
    return entry;
  }
}

const EARTHDATA =
  'Make one in your Earthdata profile, and set EARTHDATA_TOKEN to it, or EARTHDATA_TOKEN_FILE to its file.';

/** The file is read for each request, so that a running service picks up a new token. */
function readEarthdataToken(): string {
  const { EARTHDATA_TOKEN = '', EARTHDATA_TOKEN_FILE: file } = process.env;
  try {
    return (file ? readFileSync(file, 'utf8') : EARTHDATA_TOKEN).trim();
  } catch (cause) {
    throw new VerdureError(
      'USAGE',
      `Cannot read the file that EARTHDATA_TOKEN_FILE names: ${causeOf(cause).split(',')[0]}.`,
    );
  }
}

/** Throws `USAGE` when there is no token. */
export function earthdataCredential(host: string): Credential {
  const token = readEarthdataToken();
  if (!/^[!-~]+$/.test(token)) throw new VerdureError('USAGE', `${host} needs an Earthdata token. ${EARTHDATA}`);
  return {
    headers: { authorization: `Bearer ${token}` },
    refused() {
      if (readEarthdataToken() !== token) return;
      throw new VerdureError('USAGE', `${host} refused the Earthdata token, which lasts 60 days. ${EARTHDATA}`);
    },
  };
}
