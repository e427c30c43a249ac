import { setTimeout as sleep } from 'node:timers/promises';
import { beforeEach, describe, expect, it } from 'vitest';
import { seededRandom } from '../../../src/util/random.js';
import { needStack, s3Proxy } from '../../stack/use.js';
import { backfill, expectAccountedFor, liveDates, newGroup } from '../scenario.js';

const KILLS = 20;

describe('a service that is killed', () => {
  beforeEach(needStack);

  it(`loses nothing to ${KILLS} kills at seeded moments`, async () => {
    const group = await newGroup({ 'kafka.sessionSeconds': 2 });
    const scenario = await backfill(group, ['north', 'south'], liveDates(14));
    await group.send(scenario.events);
    const proxy = await s3Proxy();
    const random = seededRandom(3);
    const lags = [];
    for (let kill = 0; kill < KILLS; kill++) {
      // Moments are counted in requests to S3, so that they fall amid the work on a machine of any speed.
      let requestsLeft = 1 + random.below(90);
      const milliseconds = random.below(12);
      const instance = group.spawn(proxy);
      proxy.rule = async () => {
        if (instance.logs('joined').length === 0 || --requestsLeft > 0) return;
        if (requestsLeft === 0) void sleep(milliseconds).then(instance.kill);
        else if (requestsLeft < -8) await instance.ended;
      };
      await instance.until('the kill', () => instance.child.signalCode);
      lags.push(await group.lag());
    }
    expect(lags.at(-1)).toBeGreaterThan(0);
    expect(lags.at(-1)).toBeLessThan(lags[0]);

    await group.drained(group.spawn());
    await expectAccountedFor(group, await scenario.replayed());
    expect((await group.messages('alerts')).map(({ alert }) => alert.status)).toContain('ALERT_STATUS_CONFIRMED');
  });
});
