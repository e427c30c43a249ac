/** Something that is wrong with one object of a store. */
export interface Problem {
  key: string;
  /** Completes the sentence "KEY is ...". */
  fault: string;
  /** How `--repair` deals with it. */
  remedy:
    | { kind: 'document'; content: object; generation: number }
    /** `id` names the image or state object in the repair's amendment. */
    | { kind: 'amend'; id: string; effect: string }
    | { kind: 'finish' | 'catalog' }
    | { kind: 'none'; advice: string };
  /** Set when the object is sound, and only older than today's form. The store is whole all the same. */
  isOutdated?: boolean;
}
