import { VerdureError } from '../../errors.js';
import type { Roots } from '../remote/roots.js';
import { withoutUrlSecrets } from '../remote/urls.js';
import type { Credential } from './http.js';
import { PRESETS, type Catalog, type Preset } from './presets.js';
import { earthdataCredential, SasTokens } from './tokens.js';

const AZURE = /^https:\/\/\w+\.blob\.core\.windows\.net$/;

/** Whether an address carries its own credential, as those of a catalogue that signs its Items do. */
export const isSigned = (href: string): boolean => /[?&][\w-]*(sig|signature|token|key|credential)=/i.test(href);

/** An address without what changes each time that it is signed. */
export const unsigned = (href: string): string => (isSigned(href) ? href.replace(/\?.*/s, '') : href);

/** Says where a catalogue's links may lead, and which of them get a token. */
export class Links {
  private readonly sas = new SasTokens();

  constructor(
    private readonly catalog?: Catalog,
    /** Given in the service. Links must then stay under these, or on the hosts of the catalogue's preset. */
    private readonly roots?: Roots,
  ) {}

  /** Throws `INPUT` unless a file may be read from this address. A local file never may, whatever the roots. */
  admitFile(href: string): void {
    if (!/^(https?:\/\/[^/@]+|s3:\/\/[\w.-]+)\//.test(href) || !URL.canParse(href)) {
      const shown = JSON.stringify(withoutUrlSecrets(href).slice(0, 200));
      const advice = "A catalogue's links must be https:// or s3:// addresses, without user or password.";
      throw new VerdureError('INPUT', `${shown} is not read. ${advice}`);
    }
    if (!this.catalog?.preset?.origins.includes(new URL(href).origin)) this.roots?.admit(href);
  }

  admitFileRedirect(url: URL): void {
    if (!this.catalog?.preset?.redirects?.test(url.origin)) this.admitFile(url.href);
  }

  /** Throws `INPUT` unless a page of search results may be read from this address. */
  admitPage(url: URL): void {
    if (url.origin !== new URL(this.catalog!.url).origin || url.username) this.admitFile(url.href);
    if (url.protocol === 's3:') throw new VerdureError('INPUT', `${url.href} is no page of a STAC API.`);
  }

  async credentialFor(file: URL): Promise<Credential | undefined> {
    const preset = this.providerOf(file.origin);
    if (preset?.signing === 'earthdata') return earthdataCredential(file.host);
    return preset?.signing === 'sas' ? await this.sas.credentialFor(file, preset.url) : undefined;
  }

  private providerOf(origin: string): Preset | undefined {
    const own = this.catalog?.preset;
    if (own?.origins.includes(origin) || (own?.signing === 'sas' && AZURE.test(origin))) return own;
    return Object.values(PRESETS).find(({ origins }) => origins.includes(origin));
  }
}
