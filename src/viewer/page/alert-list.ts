import { ALERT_KINDS } from '../../monitoring/alert.js';
import type { MappedAlert } from '../contract.js';
import { chooseAlerts, STATUS_ORDER } from './alert-choice.js';
import { byId, capitalised, counted, element, signed } from './dom.js';
import { ORDERS, SCOPES, type Change, type View } from './view.js';

const PAGE = 100;

function areaOf({ hectares, pixels }: MappedAlert): string {
  if (hectares === null) return counted(pixels, 'pixel');
  return `${hectares.toLocaleString('en', { maximumFractionDigits: hectares < 10 ? 1 : 0 })} ha`;
}

function rowOf(alert: MappedAlert): HTMLButtonElement {
  const { id, kind, scope, status, onset, confirmedOn, closedOn, mergedInto, magnitude, confidence } = alert;
  const since = closedOn ? `${mergedInto ? 'merged' : status} ${closedOn}` : confirmedOn && `confirmed ${confirmedOn}`;
  const line = (...parts: (string | null)[]) =>
    element('span', { className: 'quiet' }, parts.filter(Boolean).join(' · '));
  const row = element(
    'button',
    { value: id, title: id },
    element('strong', {}, `${capitalised(scope ? `${scope} ${kind}` : kind)} of ${areaOf(alert)}`),
    element('span', { className: 'status' }, status),
    line(`From ${onset}`, since),
    line(`Change ${signed(magnitude, 2)}`, `confidence ${Math.round(100 * confidence)} %`),
  );
  Object.assign(row.dataset, { kind, status });
  return row;
}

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
  ) {
    const offer = (name: 'status' | 'kind' | 'scope' | 'order', options: string[][]): void => {
      const select = byId<HTMLSelectElement>(name);
      select.append(...options.map(([value, label = capitalised(value)]) => new Option(label, value)));
      select.onchange = () => change({ [name]: select.value || undefined });
    };
    offer('status', [['', 'Any status'], ...STATUS_ORDER.map((status) => [status])]);
    offer('kind', [['', 'Loss and gain'], ...ALERT_KINDS.map((kind) => [kind])]);
    offer('scope', [['', 'Any scope'], ...SCOPES.map((scope) => [scope])]);
    offer(
      'order',
      ORDERS.map((order) => [order, `${capitalised(order)} first`]),
    );
    byId('search').oninput = () => change({ search: byId<HTMLInputElement>('search').value });
    byId('more').onclick = () => this.extend();
    new IntersectionObserver(([more]) => more.isIntersecting && this.extend()).observe(byId('more'));
  }

  update(all: MappedAlert[] | undefined, view: View): void {
    const names = ['status', 'kind', 'scope', 'order', 'search'] as const;
    const filters = JSON.stringify(names.map((name) => view[name]));
    if (all !== this.all || filters !== this.filters) {
      for (const name of names) byId<HTMLInputElement>(name).value = view[name] ?? '';
      // Keep the scroll position when the alerts change. Go to the top when the filters change.
      const [rows, top] =
        filters === this.filters ? [this.list.children.length, byId('alert-scroll').scrollTop] : [0, 0];
      [this.all, this.filters, this.chosen] = [all, filters, chooseAlerts(all ?? [], view)];
      this.list.replaceChildren();
      this.extend(Math.max(PAGE, rows));
      byId('alert-scroll').scrollTop = top;
      this.summarise();
    }
    if (view.alert === this.current) return;
    this.current = view.alert;
    this.highlight();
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
    for (const row of Array.from(this.list.querySelectorAll('button'))) {
      row.setAttribute('aria-current', String(row.value === this.current));
    }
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
