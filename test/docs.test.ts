import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ROOT } from './support/environment.js';

const DOCS = readdirSync(join(ROOT, 'docs'), { recursive: true })
  .filter((name) => name.endsWith('.md'))
  .map((name) => join('docs', name));

/** A page without its fenced code, in which `#` starts no heading and brackets make no link. */
const readProse = (page) => readFileSync(join(ROOT, page), 'utf8').replace(/^ *```.*?^ *```/gms, '');

/** The anchors that GitHub gives a page's headings. A repeated heading gets the suffix -1, then -2, and so on. */
function readAnchors(page) {
  const slugs = [...readProse(page).matchAll(/^#+ (.+)$/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-'),
  );
  return slugs.map((slug, at) => {
    const repeats = slugs.slice(0, at).filter((earlier) => earlier === slug).length;
    return repeats > 0 ? `${slug}-${repeats}` : slug;
  });
}

/** A page's relative links and images, each with the path of its target from the repository's root. */
function readLinks(page) {
  return [...readProse(page).matchAll(/\]\((?![a-z]+:)([^)\s]+)\)/g)].map(([, link]) => {
    const [file, anchor] = link.split('#');
    return { link, path: file ? join(dirname(page), file) : page, anchor };
  });
}

const resolves = ({ path, anchor }) => existsSync(join(ROOT, path)) && (!anchor || readAnchors(path).includes(anchor));

describe('the documentation', () => {
  it.each(['README.md', ...DOCS])('has no broken link or anchor in %s', (page) => {
    const broken = readLinks(page).filter((link) => !resolves(link));
    expect(broken.map(({ link }) => link)).toEqual([]);
  });

  it('has every page linked from the README', () => {
    const linked = readLinks('README.md').map(({ path }) => path);
    expect(DOCS.filter((page) => !linked.includes(page))).toEqual([]);
  });
});
