export const byId = <Type extends HTMLElement = HTMLElement>(id: string): Type => document.getElementById(id) as Type;

/** A new element. Strings among `children` become text, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** A new SVG element. Strings among `children` become text, never markup. */
export function svg(tag: string, attributes: Record<string, string | number>, ...children: (Node | string)[]): Element {
  const made = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

export function table(headings: (Node | string)[], rows: (Node | string)[][]): HTMLTableElement {
  const rowOf = (tag: 'th' | 'td', cells: (Node | string)[]) =>
    element('tr', {}, ...cells.map((cell) => element(tag, {}, cell)));
  const body = element('tbody', {}, ...rows.map((cells) => rowOf('td', cells)));
  return element('table', {}, element('thead', {}, rowOf('th', headings)), body);
}

/** An entry of a legend. `look` is the class that shapes its swatch. */
export function keyEntry(label: string, colour = '', look = ''): HTMLLIElement {
  const swatch = element('i', { className: look });
  swatch.style.color = colour;
  return element('li', {}, swatch, label);
}

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

export const inHectares = (area: number): string =>
  `${area.toLocaleString('en', { maximumFractionDigits: area < 10 ? 1 : 0 })} ha`;

export const capitalised = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1);

export const signed = (value: number, digits: number): string =>
  `${value < 0 ? '−' : '+'}${Math.abs(value).toFixed(digits)}`;

const collator = new Intl.Collator(undefined, { numeric: true });

/** Puts "Ward 2" before "Ward 10". */
export const byName = (a: string, b: string): number => collator.compare(a, b);
