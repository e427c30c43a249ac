import { messageOf } from '../../errors.js';
import { MAX_NOTE_LENGTH, type Verdict } from '../../sinks/alert-filter.js';
import type { MappedAlert } from '../contract.js';
import { postJson } from './client.js';
import { element } from './dom.js';
import { announce } from './notices.js';

/** The note and the buttons under the chosen alert. There is one form, so a draft outlasts a reload of the list. */
export class ReviewForm {
  private readonly note = element('textarea', {
    ...{ rows: 2, maxLength: MAX_NOTE_LENGTH },
    ...{ ariaLabel: 'Note', placeholder: 'Note (optional)' },
  });
  private readonly buttons = [
    this.button('Acknowledge', 'acknowledged'),
    this.button('Dismiss', 'dismissed'),
    this.button('Undo', null),
  ];
  private readonly failure = element('p', { role: 'alert' });
  private readonly form = element('div', { id: 'review-form' }, this.note, ...this.buttons, this.failure);
  private alert?: MappedAlert;

  constructor(private readonly reload: () => Promise<void>) {}

  showIn(item: Element, alert: MappedAlert): void {
    const isOther = alert.id !== this.alert?.id;
    // A draft is never written over. An undone review leaves its note, so that it can be made again.
    const isUntouched = this.note.value === (this.alert?.review?.note ?? '');
    if (isOther || (isUntouched && alert.review)) this.note.value = alert.review?.note ?? '';
    if (isOther) this.failure.textContent = '';
    this.alert = alert;
    this.buttons[2].hidden = !alert.review;
    if (this.form.parentElement !== item) item.append(this.form);
  }

  hide(): void {
    this.form.remove();
  }

  private button(label: string, verdict: Verdict | null): HTMLButtonElement {
    return element('button', { onclick: () => void this.send(verdict) }, label);
  }

  private async send(verdict: Verdict | null): Promise<void> {
    if (this.form.ariaBusy === 'true') return;
    this.form.ariaBusy = 'true';
    this.failure.textContent = '';
    try {
      await postJson('review', { id: this.alert!.id, verdict, note: this.note.value });
      announce(verdict ? `The alert is ${verdict}.` : 'The review is taken back.');
      // If this fails, the next poll brings the review.
      await this.reload().catch(() => undefined);
    } catch (error) {
      this.failure.textContent = `Not saved. ${messageOf(error)}`;
    }
    this.form.ariaBusy = 'false';
  }
}
