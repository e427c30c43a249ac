import { createHash, timingSafeEqual } from 'node:crypto';
import { BlockList, isIP } from 'node:net';
import { createSecureContext } from 'node:tls';
import { VerdureError, messageOf } from '../errors.js';
import type { Config } from './config/schema.js';
import { readSettingFile } from './config/sources.js';

const loopback = new BlockList();
loopback.addSubnet('127.0.0.0', 8);
loopback.addAddress('::1', 'ipv6');

export function isLoopback(host: string): boolean {
  const address = host.replace(/^\[(.*)\]$/, '$1');
  const family = isIP(address);
  return family === 0 ? host.toLowerCase() === 'localhost' : loopback.check(address, family === 4 ? 'ipv4' : 'ipv6');
}

/** Where the servers listen, and who may use them. */
export interface Access {
  host: string;
  token?: string;
  tls?: { cert: Buffer; key: Buffer };
}

export interface Listening {
  address: string;
  close: () => Promise<void>;
}

/** Loads the TLS files. Throws `USAGE` if the host is not loopback and there is no token. */
export function resolveAccess({ host, token, tls }: Pick<Config, 'host' | 'token' | 'tls'>): Access {
  if (!token && !isLoopback(host)) {
    throw new VerdureError(
      'USAGE',
      `Listening on ${host} needs a token. Set VERDURE_TOKEN, or leave host at 127.0.0.1.`,
    );
  }
  if (!tls.cert || !tls.key) return { host, token };
  const pair = { cert: readSettingFile(tls.cert, 'tls.cert'), key: readSettingFile(tls.key, 'tls.key') };
  try {
    createSecureContext(pair);
  } catch (cause) {
    const message = `${tls.cert} and ${tls.key} are not a PEM certificate and its key (${messageOf(cause)}). Check tls.`;
    throw new VerdureError('USAGE', message, { cause });
  }
  return { host, token, tls: pair };
}

export const FOREIGN_HOST = 'Without a token, this server answers only at a loopback address or localhost.';

/**
 * Whether a request's Host or :authority is to be refused. Without a token it must be loopback, to stop DNS rebinding:
 * another site could point its own name at 127.0.0.1.
 */
export const isForeignHost = ({ token }: Access, host = ''): boolean =>
  !token && !isLoopback(host.replace(/:\d+$/, ''));

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

/** Accepts the token as a bearer token, or as the Basic password of any user, which a browser can prompt for. */
export function isAuthorized({ token }: Access, authorization = ''): boolean {
  if (!token) return true;
  const [, scheme = '', credentials = ''] = /^(bearer|basic) +(\S+)$/i.exec(authorization) ?? [];
  const basic = scheme.toLowerCase() === 'basic';
  const given = basic
    ? Buffer.from(credentials, 'base64')
        .toString()
        .replace(/^[^:]*:/, '')
    : credentials;
  return timingSafeEqual(digest(given), digest(token));
}

export const authority = (host: string, port: number): string => `${isIP(host) === 6 ? `[${host}]` : host}:${port}`;

export function listenError(host: string, port: number, setting: string, cause: unknown): VerdureError {
  const why = messageOf(cause).includes('EADDRINUSE') ? 'the port is in use' : messageOf(cause);
  return new VerdureError('USAGE', `Cannot listen on ${authority(host, port)}: ${why}. Change ${setting} or host.`, {
    cause,
  });
}
