// Loaded into a measured command with --import. At its exit, it writes what the process used to descriptor 3.
import { existsSync, readFileSync, statSync, writeSync } from 'node:fs';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { isMainThread } from 'node:worker_threads';

/** On Linux `maxRSS` also counts what the parent held when it started this process. */
function peakKilobytes() {
  const status = existsSync('/proc/self/status') ? readFileSync('/proc/self/status', 'utf8') : '';
  return Number(/^VmHWM:\s*(\d+)/m.exec(status)?.[1] ?? process.resourceUsage().maxRSS);
}

if (isMainThread) {
  const { FolderStore } = await import('../../dist/store/folder.js');
  const traffic = { gets: 0, puts: 0, 'MB read': 0, 'MB written': 0 };
  const { get, put } = FolderStore.prototype;
  FolderStore.prototype.get = async function (key) {
    const object = await get.call(this, key);
    traffic.gets++;
    traffic['MB read'] += (object?.bytes.length ?? 0) / 1e6;
    return object;
  };
  FolderStore.prototype.put = function (key, body, condition) {
    traffic.puts++;
    traffic['MB written'] += (body.file ? statSync(body.file).size : body.length) / 1e6;
    return put.call(this, key, body, condition);
  };

  const delays = monitorEventLoopDelay();
  delays.enable();
  process.on('exit', () => {
    const { userCPUTime, systemCPUTime } = process.resourceUsage();
    const used = {
      'wall s': process.uptime(),
      'CPU s': (userCPUTime + systemCPUTime) / 1e6,
      'peak MB': (peakKilobytes() * 1024) / 1e6,
      'longest stall s': delays.max / 1e9,
    };
    writeSync(3, JSON.stringify({ used, traffic }));
  });
}
