import { ALERT_KINDS } from '../../monitoring/alert.js';
import { REVIEW_STATES } from '../../sinks/alert-filter.js';
import type { MappedAlert } from '../contract.js';
import { chooseAlerts, STATUS_ORDER } from './alert-choice.js';
import { rowOf } from './alert-row.js';
import { byId, byName, capitalised, element } from './dom.js';
import type { ReviewForm } from './review-form.js';
import { ORDERS, SCOPES, type Change, type View } from './view.js';

const PAGE = 100;
const FILTERS = ['status', 'kind', 'scope', 'within', 'review', 'hectares', 'order', 'search'] as const;

/** The filters and the list. Rows are made a page at a time, as the list is scrolled. */
export class AlertList {
  /** The alerts that pass the filters, in the list's order. */
  chosen: MappedAlert[] = [];
  private readonly list = byId('alert-list');
  private all?: MappedAlert[];
  private filters = '';
  private current?: string;

  constructor(
    change: Change,
    private readonly jump: (alert: MappedAlert) => void,
    private readonly form: ReviewForm,
  ) {
    const offer = (name: (typeof FILTERS)[number], options: string[][]): void => {
      const select = byId<HTMLSelectElement>(name);
      select.append(...options.map(([value, label = capitalised(value)]) => new Option(label, value)));
      select.onchange = () => change({ [name]: select.value || undefined });
    };
    offer('status', [['', 'Any status'], ...STATUS_ORDER.map((status) => [status])]);
    offer('kind', [['', 'Any kind'], ...ALERT_KINDS.map((kind) => [kind])]);
    offer('scope', [['', 'Any scope'], ...SCOPES.map((scope) => [scope])]);
    offer('review', [['', 'Any review'], ...REVIEW_STATES.map((state) => [state])]);
    offer('within', []);
    offer(
      'order',
      ORDERS.map((order) => [order, `${capitalised(order)} first`]),
    );
    byId('search').oninput = () => change({ search: byId<HTMLInputElement>('search').value });
    const least = byId<HTMLInputElement>('hectares');
    least.oninput = () => change({ hectares: least.valueAsNumber > 0 ? least.valueAsNumber : undefined });
    byId('more').onclick = () => this.extend();
    new IntersectionObserver(([more]) => more.isIntersecting && this.extend()).observe(byId('more'));
  }

  update(all: MappedAlert[] | undefined, view: View): void {
    const filters = JSON.stringify(FILTERS.map((name) => view[name]));
    if (all !== this.all || filters !== this.filters) {
      const focused = document.activeElement as HTMLElement;
      this.offerZones(all ?? [], view.within);
      for (const name of FILTERS) {
        // Rewriting a number while it is typed would turn "0." into nothing.
        const input = byId<HTMLInputElement>(name);
        if (input !== focused || name !== 'hectares') input.value = String(view[name] ?? '');
      }
      // Keep the scroll position when the alerts change. Go to the top when the filters change.
      const [rows, top] =
        filters === this.filters ? [this.list.children.length, byId('alert-scroll').scrollTop] : [0, 0];
      [this.all, this.filters, this.chosen] = [all, filters, chooseAlerts(all ?? [], view)];
      this.list.replaceChildren();
      this.extend(Math.max(PAGE, rows));
      byId('alert-scroll').scrollTop = top;
      this.summarise();
      // The review form has moved to a new row, which took its focus away.
      if (this.list.contains(focused)) focused.focus({ preventScroll: true });
    }
    if (view.alert === this.current) return;
    this.current = view.alert;
    this.highlight();
  }

  /** Only the zones that alerts touch are offered. */
  private offerZones(all: MappedAlert[], within?: string): void {
    const labels = new Map(all.flatMap(({ zones }) => zones.map(({ id, label }) => [id, label])));
    if (within && !labels.has(within)) labels.set(within, 'A zone without alerts');
    const options = [...labels].sort((a, b) => byName(a[1], b[1])).map(([id, label]) => new Option(label, id));
    byId('within').replaceChildren(new Option('Any zone', ''), ...options);
    byId('within').hidden = labels.size === 0;
  }

  private extend(count = PAGE): void {
    const shown = this.list.children.length;
    for (const alert of this.chosen.slice(shown, shown + count)) {
      this.list.append(element('li', {}, Object.assign(rowOf(alert), { onclick: () => this.jump(alert) })));
    }
    byId('more').hidden = shown + count >= this.chosen.length;
    this.highlight();
  }

  private highlight(): void {
    Array.from(this.list.children).forEach((item, at) => {
      const isCurrent = this.chosen[at].id === this.current;
      item.firstElementChild!.setAttribute('aria-current', String(isCurrent));
      if (isCurrent) this.form.showIn(item, this.chosen[at]);
    });
    if (!this.chosen.slice(0, this.list.children.length).some(({ id }) => id === this.current)) this.form.hide();
  }

  private summarise(): void {
    const [total, passing] = [this.all?.length ?? 0, this.chosen.length];
    const share = passing < total ? `${passing.toLocaleString('en')} of ` : '';
    byId('alert-count').textContent = total > 0 ? share + total.toLocaleString('en') : '';
    byId('filters').hidden = total === 0;
    byId('viewer').classList.toggle('no-alerts', this.all?.length === 0);
    const none = 'No alerts in this tile. Change is judged only once a season has been observed in earlier years.';
    byId('no-alerts').textContent = !this.all || passing > 0 ? '' : total > 0 ? 'No alert passes these filters.' : none;
  }
}
