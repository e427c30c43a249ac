import { describe, expect, it } from 'vitest';
import { decodeAlertState, encodeAlertState } from '../../src/monitoring/alert-state.js';
import { trackAlerts } from '../../src/monitoring/track.js';
import { archive, simulate } from './simulated.js';

const BLOCK = { x: 0, y: 0, width: 10, height: 4 };
const healed = ({ date, x }) => x < 3 && date >= '2005-06-10' && date < '2006';
const lasting = ({ date, x }) => x > 6 && date >= '2008-06-09';

/** Track a simulated tile that has some losses, up to the date `last`. */
function track(losses, last, previous = undefined, rejudged = true) {
  const cube = simulate((cell) => cell.normal - (losses.some((isLost) => isLost(cell)) ? 0.3 : 0), { ...BLOCK, last });
  const blocks = [{ region: BLOCK, events: archive(cube).events }];
  const { alertState } = previous ?? {};
  return trackAlerts({ tile: 't', date: last, raster: BLOCK, blocks, alertState, rejudged: rejudged && !!previous });
}
const statusesOf = ({ alerts }) => Object.fromEntries(alerts.map(({ id, status }) => [id, status]));
const messagesOf = ({ messages }) => messages.map(({ id, alert }) => `${id} ${alert.status}`);

describe('a history that is judged again', () => {
  const before = track([healed, lasting], '2008-12-18');
  const [open, ended] = before.alerts.map(({ id }) => id);

  it('changes nothing, and sends nothing, if all still holds', () => {
    expect(statusesOf(before)).toEqual({ [open]: 'confirmed', [ended]: 'ended' });
    expect(track([healed, lasting], '2008-12-18', before)).toMatchObject({ alerts: before.alerts, messages: [] });
  });

  it('withdraws confirmed and ended alerts that no longer hold', () => {
    const after = track([], '2008-12-18', before);
    expect(messagesOf(after)).toEqual([`${open}/2 withdrawn`, `${ended}/1 withdrawn`]);
    expect(after.alerts).toHaveLength(2);
  });

  it('takes an alert back to provisional when the composites that confirmed it are gone', () => {
    const after = track([healed, lasting], '2008-06-25', before);
    expect(messagesOf(after)).toEqual([`${open}/2 provisional`]);
    expect(after.alerts[0]).toMatchObject({ confirmedOn: null, updatedOn: '2008-06-25' });
  });

  it('reopens an ended alert, and ends it again, under one id', () => {
    const reopened = track([healed], '2005-12-19', before);
    expect(statusesOf(reopened)).toEqual({ [open]: 'withdrawn', [ended]: 'confirmed' });
    expect(messagesOf(track([healed], '2007-01-01', reopened))).toEqual([`${ended}/2 ended`]);
  });

  it('recognises the ended alerts of older versions, which kept no bounds', () => {
    const { date, entries } = decodeAlertState(before.alertState);
    const alertState = encodeAlertState({ date, entries: entries.map((entry) => ({ ...entry, bounds: undefined })) });
    expect(track([healed, lasting], '2008-12-18', { alertState })).toMatchObject({
      alerts: before.alerts,
      messages: [],
    });
  });
});

it('announces, once, a past event that late data reveals', () => {
  const revealed = track([healed], '2008-12-18', track([], '2008-12-18'), false);
  expect(messagesOf(revealed)).toEqual(['t-loss-20050610-0-0/1 ended']);
  expect(track([healed], '2008-12-18', revealed, false)).toMatchObject({ alerts: revealed.alerts, messages: [] });
});
