import type { PublishedDate, TileInfo } from '../contract.js';
import { byId, element } from './dom.js';
import type { Change, View } from './view.js';

const FRAME_MS = 400;
const TICK_PIXELS = 64;

/** The date slider, its buttons and its keys. */
export class Timeline {
  private readonly slider = byId<HTMLInputElement>('slider');
  private dates: PublishedDate[] = [];
  private playing?: ReturnType<typeof setInterval>;

  /** Playing waits while `isLoading`, so that no date is skipped. */
  constructor(
    private readonly change: Change,
    private readonly isLoading: () => boolean,
  ) {
    const step = (by: number) => (): void => this.stopAt(this.slider.valueAsNumber + by);
    this.slider.oninput = step(0);
    byId('previous').onclick = step(-1);
    byId('next').onclick = step(1);
    byId('play').onclick = () => this.play();
    const keys: Record<string, (() => void) | undefined> = { ',': step(-1), '.': step(1), ' ': () => this.play() };
    document.addEventListener('keydown', (event) => {
      const owners = `select, [placeholder], #bulletin${event.key === ' ' ? ', button, a, input:not([type=range])' : ''}`;
      if (!keys[event.key] || event.ctrlKey || event.metaKey || (event.target as Element).closest(owners)) return;
      event.preventDefault();
      keys[event.key]!();
    });
    new ResizeObserver(() => this.drawTicks()).observe(this.slider);
  }

  update({ dates }: TileInfo, view: View): void {
    if (dates !== this.dates) {
      this.dates = dates;
      this.slider.max = String(dates.length - 1);
      this.drawTicks();
    }
    const at = dates.findIndex(({ date }) => date === view.date);
    this.slider.value = String(at);
    this.slider.setAttribute('aria-valuetext', view.date);
    byId('date').textContent = view.date;
    const revision = `revision ${view.first ? 1 : dates[at].revision}`;
    byId('revision').textContent = dates[at].observed ? revision : 'no scene came';
  }

  play(on = this.playing === undefined): void {
    clearInterval(this.playing);
    const advance = (): void => {
      if (!this.isLoading())
        this.change({ date: this.dates[(this.slider.valueAsNumber + 1) % this.dates.length].date });
    };
    this.playing = on ? setInterval(advance, FRAME_MS) : undefined;
    byId('play').setAttribute('aria-pressed', String(on));
  }

  private stopAt(index: number): void {
    this.play(false);
    if (this.dates[index]) this.change({ date: this.dates[index].date });
  }

  /** Years, or months in a short record, thinned so that their labels do not touch. */
  private drawTicks(): void {
    const { dates } = this;
    const length = new Set(dates.map(({ date }) => date.slice(0, 4))).size > 3 ? 4 : 7;
    let free = 0;
    const ticks = dates.flatMap(({ date }, at) => {
      const [label, share] = [date.slice(0, length), at / Math.max(1, dates.length - 1)];
      if (dates[at - 1]?.date.startsWith(label) || share * this.slider.clientWidth < free) return [];
      free = share * this.slider.clientWidth + TICK_PIXELS;
      const tick = element('span', {}, label);
      tick.style.left = `${100 * share}%`;
      return tick;
    });
    byId('ticks').replaceChildren(...ticks);
  }
}
