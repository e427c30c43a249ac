import { messageOf } from '../../errors.js';
import { byId, element } from './dom.js';

const NOTICE_MS = 8000;
const problems = new Map<object, string>();

/** Show an error for `source`. Call again without an error to clear it. */
export function setProblem(source: object, error?: unknown): void {
  const message = error === undefined ? undefined : messageOf(error);
  if (problems.get(source) === message) return;
  if (message === undefined) problems.delete(source);
  else problems.set(source, message);
  byId('problems').replaceChildren(...[...new Set(problems.values())].map((text) => element('p', {}, text)));
}

/** Show a line for a few seconds. */
export function announce(text: string): void {
  const line = element('p', {}, text);
  byId('news').replaceChildren(line);
  setTimeout(() => line.remove(), NOTICE_MS);
}

export function showEmpty(title: string, text: string): void {
  byId('empty-title').textContent = title;
  byId('empty-text').textContent = text;
}
