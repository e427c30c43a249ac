// The change detector, for one block at a time. docs/methods/detector.md describes the method.
//
// For each period the caller names the samples (`setSample`), and then calls `judgePeriod`, `step` and `showStatus`.
// `scoreComposite` gives the anomaly band. All of them work on the planes of detect/block.ts.
export { scoreComposite } from './detect/anomaly';
export { ALERT, ANOMALY, configure, FLAGS, reserveKeys, reset, SCRATCH, VALUES } from './detect/block';
export { countAnomalies, countSurroundings } from './detect/counts';
export { listOpenEvents, pauseEvents, showStatus, step } from './detect/events';
export { judgePeriod } from './detect/judge';
export { clearKeys, mergeScene } from './detect/keys';
export { setSample } from './detect/samples';
export { readStates, writeStates } from './detect/states';
