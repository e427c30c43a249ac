import type { IncomingHttpHeaders } from 'node:http';
import type { Answer } from '../../util/http-route.js';

/** Programs send neither header. `Origin` decides only for browsers that send no `Sec-Fetch-Site`, as over plain HTTP. */
function isFromOtherSite(headers: IncomingHttpHeaders): boolean {
  const { origin, host, 'sec-fetch-site': site, 'x-forwarded-host': forwarded } = headers;
  if (site !== undefined) return site !== 'same-origin';
  if (origin === undefined) return false;
  return !URL.canParse(origin) || ![host, forwarded].includes(new URL(origin).host);
}

/**
 * The response to a write that another site's page may have made. The token does not stop those, since a browser that
 * has signed in sends it along. A form cannot send JSON, and a script elsewhere may do so only after a CORS preflight,
 * which this server never grants.
 */
export function crossSiteRefusal(headers: IncomingHttpHeaders): Answer | undefined {
  if (isFromOtherSite(headers)) return { status: 403, body: "Only this server's own page may make changes.\n" };
  if (/^application\/json\s*(;|$)/i.test(headers['content-type'] ?? '')) return undefined;
  return { status: 415, body: 'Send JSON, with "Content-Type: application/json".\n' };
}
