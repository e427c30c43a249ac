import { describe, expect, it } from 'vitest';
import { fromGeoJson, isOpen, toGeoJson } from '../../src/monitoring/alert.js';
import { alertsIn, trackAlerts } from '../../src/monitoring/track.js';
import { drawn, tracker } from './drawn.js';
import { archive, simulate, update } from './simulated.js';

const messagesOf = ({ messages }) => messages.map(({ reason, alert }) => `${reason} ${alert.status} ${alert.pixels}`);
const sizes = ({ alerts }) => alerts.map(({ pixels }) => pixels);
const toLonLat = (x, y) => [10 + x / 100, 50 - y / 100];

describe('trackAlerts', () => {
  it('joins pixels across the edges of four blocks into one alert', () => {
    const { alerts } = tracker({ side: 2, toLonLat })('.... .LL. .LL. ....');
    const ring = [
      [10.01, 49.99],
      [10.01, 49.97],
      [10.03, 49.97],
      [10.03, 49.99],
      [10.01, 49.99],
    ];
    expect(alerts).toEqual([
      {
        id: 't-loss-20200101-1-1',
        tile: 't',
        kind: 'loss',
        status: 'confirmed',
        onset: '2020-01-01',
        confirmedOn: '2020-02-02',
        closedOn: null,
        updatedOn: '2020-02-18',
        mergedInto: null,
        pixels: 4,
        hectares: 8,
        magnitude: -0.3,
        confidence: 0.9,
        scope: null,
        geometry: { type: 'Polygon', coordinates: [expect.arrayContaining(ring)] },
      },
    ]);
    expect(fromGeoJson(JSON.parse(JSON.stringify(toGeoJson(alerts))))).toEqual(alerts);
  });

  it('keeps loss from gain, and does not join at corners or round the end of a row', () => {
    const { alerts } = tracker()('LLGG.... LLGG..LL ....LL.L L...LL.L');
    expect(alerts.map(({ kind, pixels }) => `${kind} ${pixels}`).sort()).toEqual([
      'gain 4',
      'loss 4',
      'loss 4',
      'loss 4',
    ]);
  });

  it('applies the least area in pixels and in hectares, but not to a point series', () => {
    const picture = 'LLL.LLLL.LLLLLL';
    expect(sizes(tracker()(picture))).toEqual([6, 4]);
    expect(sizes(tracker({ options: { minPixels: 1 } })(picture))).toEqual([6, 4, 3]);
    expect(sizes(tracker({ options: { minHectares: 9 } })(picture))).toEqual([6]);
    expect(tracker({ pixelHectares: 0 })('L').alerts).toMatchObject([{ pixels: 1, hectares: null, geometry: null }]);
  });

  it('keeps one id from first evidence to the end, and sends messages only for status and marked growth', () => {
    const steps = ['llll......', 'lllll.....', 'LLlll.....', 'LLLLlllll.', 'LLLLLL....', 'LLLLLLLLL.', '....LLLL..'];
    const results = [...steps, '..........', '..........'].map(
      (
        (next) => (picture) =>
          next(picture)
      )(tracker()),
    );
    expect(results.map(messagesOf)).toEqual([
      ['status provisional 4'],
      [],
      [],
      ['status confirmed 4'],
      [],
      ['growth confirmed 9'],
      [],
      ['status ended 9'],
      [],
    ]);
    const ids = results.flatMap(({ messages }) => messages.map(({ id }) => id));
    expect(ids).toEqual([1, 2, 3, 4].map((number) => `t-loss-20200101-0-0/${number}`));
    expect(results.at(-1).alerts).toMatchObject([{ confirmedOn: '2020-04-06', closedOn: '2020-06-09' }]);
  });

  it('withdraws a provisional alert, lists it for a season, and gives its return a new id', () => {
    const next = tracker();
    const [{ id }] = next('llll').alerts;
    expect(messagesOf(next('....'))).toEqual(['status withdrawn 4']);
    expect(next('llll').messages[0].alert.id).not.toBe(id);
    expect(next('llll', 100).alerts.map(({ status }) => status)).toEqual(['provisional']);
  });

  it('gives merged alerts the id of the larger, and says where the other went', () => {
    const next = tracker();
    const [large, small] = next('LLLL.LLLLL').alerts;
    expect(next('LLLLLLLLLL').alerts).toMatchObject([
      { id: large.id, status: 'confirmed', pixels: 10 },
      { id: small.id, status: 'ended', mergedInto: large.id },
    ]);
  });

  it('merges a provisional alert into a confirmed one that it reaches, however small', () => {
    const next = tracker();
    const [confirmed] = next('LLLL.llllll').alerts;
    expect(next('LLLLlllllll').alerts).toMatchObject([
      { id: confirmed.id, pixels: 4 },
      { status: 'withdrawn', mergedInto: confirmed.id },
    ]);
  });

  it('does not join confirmed alerts through provisional pixels', () => {
    expect(sizes(tracker()('LLLLllllLLLLL'))).toEqual([5, 4]);
  });

  it('keeps a confirmed alert, in silence, while a revision leaves its pixels provisional', () => {
    const next = tracker();
    const { alerts } = next('LLLL');
    expect(next('llll')).toMatchObject({ alerts, messages: [] });
    expect(next('LLLL')).toMatchObject({ alerts, messages: [] });
  });

  it('keeps the parts of a confirmed alert together', () => {
    const next = tracker({ toLonLat });
    const [{ id }] = next('LLLLLLLLLL').alerts;
    const split = next('LLLL.LLLLL');
    expect(split).toMatchObject({ messages: [], alerts: [{ id, pixels: 9, geometry: { type: 'MultiPolygon' } }] });
  });

  it('gives the id of a split provisional alert to its highest-ranked part', () => {
    const next = tracker();
    const [{ id }] = next('llllllllll').alerts;
    const { alerts } = next('LLLL.lllll');
    expect(alerts.map((alert) => [alert.id === id, alert.status])).toEqual([
      [true, 'confirmed'],
      [false, 'provisional'],
    ]);
  });

  it('gives the same bytes whatever the order of the blocks, and the same listing from its alert state', () => {
    const task = { tile: 't', date: '2020-03-05', toLonLat, ...drawn('LLLLL.ll GG..L.ll GG..L...', { side: 2 }) };
    const { alertState, alerts, messages } = trackAlerts(task);
    expect(trackAlerts({ ...task, blocks: task.blocks.toReversed() }).alertState).toEqual(alertState);
    expect(alertsIn(alertState)).toEqual({ alerts, messages });
    expect(trackAlerts({ ...task, alertState })).toMatchObject({ alerts, messages: [] });
    expect(() => alertsIn(alertState.subarray(0, 40))).toThrow(/alert state is damaged/);
  });

  it('keeps the largest alerts of a tile that has too many, counts the rest, and drops none that is open', () => {
    const next = tracker({ side: 32 });
    const rows = (mark) => Array.from({ length: 330 }, (_, y) => (y % 3 ? `${mark}.` : '...').repeat(100));
    const first = next([...rows('LL'), 'L'.repeat(300)].toReversed());
    expect([first.alerts.length, first.omitted, first.alerts[0].pixels]).toEqual([10_000, 901, 700]);
    const ids = new Set(
      next([...rows('LL'), 'L'.repeat(300)].toReversed())
        .alerts.filter(isOpen)
        .map(({ id }) => id),
    );
    expect(first.alerts.every(({ id }) => ids.has(id))).toBe(true);
  });

  it('lists past clearings of neighbouring fields apart, and one that crept across blocks as one', () => {
    const onsetAt = (x) => (x < 8 ? 100 + 2 * x : 140);
    const blocks = [0, 6].map((left) => {
      const cube = simulate(({ t, x, normal }) => normal - (t >= onsetAt(left + x) ? 0.3 : 0));
      return { region: { x: left, y: 0, width: 6, height: 6 }, events: archive(cube).events };
    });
    expect(
      trackAlerts({ tile: 't', date: '2012-12-18', raster: { width: 12, height: 6 }, blocks }).alerts,
    ).toMatchObject([
      { status: 'ended', onset: '2005-05-09', pixels: 48 },
      { status: 'ended', onset: '2007-02-02', pixels: 24 },
    ]);
  });

  describe('on a simulated tile with a loss that heals and one that lasts', () => {
    const isLost = ({ date, x, y }) =>
      y < 4 && (x < 3 ? date >= '2005-06-10' && date < '2006' : x > 4 && date >= '2011-06-10');
    const cube = simulate((cell) => cell.normal - (isLost(cell) ? 0.3 : 0), { width: 8, height: 8 });
    const track = (t, { events }, alertState) => {
      const blocks = [{ region: { x: 0, y: 0, width: 8, height: 8 }, events }];
      return trackAlerts({ tile: 't', date: cube.dates[t], raster: cube, blocks, alertState, toLonLat });
    };
    const last = cube.days.length - 1;
    const expected = [
      { id: 't-loss-20110610-5-0', status: 'confirmed', onset: '2011-06-10', confirmedOn: '2011-07-12', pixels: 12 },
      { id: 't-loss-20050610-0-0', status: 'ended', onset: '2005-06-10', confirmedOn: '2005-07-12', pixels: 12 },
    ];

    it('lists both from an archive, and sends a message only about the open one', () => {
      const tracking = track(last, archive(cube));
      expect(tracking.alerts).toMatchObject(expected);
      expect(messagesOf(tracking)).toEqual(['status confirmed 12']);
      expect(track(last, archive(cube), tracking.alertState)).toMatchObject({ alerts: tracking.alerts, messages: [] });
    });

    it('lists the same from a replay, and a very late composite adds nothing', () => {
      let [state, tracking] = [];
      const sent = [];
      for (let t = 0; t <= last; t++) {
        const detection = update(cube, t, state);
        [{ state }, tracking] = [detection, track(t, detection, tracking?.alertState)];
        sent.push(...tracking.messages.map(({ alert }) => alert.status));
      }
      expect(tracking.alerts).toMatchObject(expected);
      expect(sent).toEqual(['provisional', 'confirmed', 'ended', 'provisional', 'confirmed']);
      const late = track(last, update(cube, last, state, { changedFrom: 90 }), tracking.alertState);
      expect(late).toMatchObject({ alerts: expected, messages: [] });
    });

    it('reports an event that came and went between two updates', () => {
      const { alertState } = track(90, update(cube, 90));
      expect(messagesOf(track(last, archive(cube), alertState))).toEqual(['status confirmed 12', 'status ended 12']);
    });
  });
});
