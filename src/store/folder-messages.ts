/** What passes between a `ThreadedFolderStore` and its thread. */
import type { ErrorCode } from '../errors.js';
import type { Body, Condition } from './store.js';

export type Write = { key: string; body: Body; condition?: Condition } | { keys: readonly string[] };

export interface Order {
  id: number;
  write: Write;
}

export interface Answer {
  id: number;
  /** A VerdureError as plain data, since copying between threads would drop its code. */
  failure?: { code: ErrorCode; message: string };
}

/** A function that gathers the messages of one turn of the event loop, so that the other thread is woken once for all. */
export function batching<Message>(send: (messages: Message[]) => void): (message: Message) => void {
  const batch: Message[] = [];
  return (message) => {
    if (batch.push(message) === 1) setImmediate(() => send(batch.splice(0)));
  };
}
