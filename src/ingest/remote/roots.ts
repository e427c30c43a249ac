import { realpathSync } from 'node:fs';
import { isAbsolute, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { VerdureError } from '../../errors.js';
import { withoutUrlSecrets } from './urls.js';

/** Where a file lies. `location` is an absolute path, or a URL with any `..` resolved. */
export interface Reference {
  kind: 'path' | 's3' | 'web';
  location: string;
}

function parse(text: string): Reference | undefined {
  if (text.includes('\0') || text.length > 4096) return undefined;
  if (text.startsWith('s3://')) {
    // S3 takes dots literally, but other servers and proxies resolve them.
    const plain = /^s3:\/\/[\w.-]+(\/|$)/.test(text) && !/[/\\]\.\.?([/\\]|$)/.test(text);
    return plain ? { kind: 's3', location: text } : undefined;
  }
  try {
    if (/^file:/i.test(text)) return { kind: 'path', location: resolve(fileURLToPath(text)) };
    if (!/^https?:\/\//i.test(text)) return isAbsolute(text) ? { kind: 'path', location: resolve(text) } : undefined;
    const url = new URL(text);
    const climbs = /[/\\]\.\.([/\\;]|$)/.test(decodeURIComponent(url.pathname));
    return climbs || url.username || url.password ? undefined : { kind: 'web', location: url.href };
  } catch {
    return undefined;
  }
}

export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

function realPath(path: string): string | undefined {
  try {
    return realpathSync.native(path);
  } catch {
    return undefined;
  }
}

function covers(root: Reference, { kind, location }: Reference): boolean {
  if (root.kind !== kind) return false;
  if (kind !== 'path') return location.startsWith(root.location.replace(/\/*$/, '/'));
  if (isInside(root.location, location)) return true;
  const real = realPath(root.location);
  return !!real && isInside(real, location);
}

/** The folders, S3 prefixes and web addresses under which an event's files may lie. */
export class Roots {
  private readonly roots: Reference[];

  constructor(roots: readonly string[]) {
    this.roots = roots.map((text) => {
      const root = parse(/^\w+:\/\//.test(text) ? text : resolve(text));
      if (root && !(root.kind === 'web' && /[?#]/.test(text))) return root;
      const message = `${withoutUrlSecrets(text)} cannot be a root. Give a folder, s3://bucket/prefix or https://host/path.`;
      throw new VerdureError('USAGE', message);
    });
  }

  get folders(): string[] {
    return this.roots.filter(({ kind }) => kind === 'path').map(({ location }) => location);
  }

  /**
   * Parse a reference, and throw `INPUT` unless it is under a root. Only the name is checked, so the result does not
   * reveal what exists outside.
   */
  admit(text: string): Reference {
    const reference = parse(text);
    if (reference && this.roots.some((root) => covers(root, reference))) return reference;
    const cause = reference
      ? 'lies outside the roots. Move the file, or add its location to "roots".'
      : 'is not a valid reference. Give an absolute path or an s3:// or https:// URL, without "..", user or password.';
    throw new VerdureError('INPUT', `${JSON.stringify(withoutUrlSecrets(text).slice(0, 300))} ${cause}`);
  }

  /** Whether the file that `path` leads to, through any links, lies under a root. */
  allowsPath(path: string): boolean {
    const location = realPath(path);
    return !!location && this.roots.some((root) => covers(root, { kind: 'path', location }));
  }

  /** The root that contains `path`, if that root does not exist, as when a share is not mounted. */
  absentRootOf(path: string): string | undefined {
    return this.folders.find((folder) => isInside(folder, path) && !realPath(folder));
  }
}
