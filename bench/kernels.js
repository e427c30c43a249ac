// The speed of the kernels on one thread, and of ST-Tensor and the trend filter on one simulated block.
// Run `npm run build` first. Each figure is the least CPU time of several runs.
import { cpus } from 'node:os';
import { lazyKernel } from '../dist/kernels/load.js';
import { SettledYears } from '../dist/methods/settled-years.js';
import { stTensor } from '../dist/methods/st-tensor/index.js';
import { trendFilter } from '../dist/methods/trend-filter.js';
import { datesBetween, toDay } from '../dist/raster/calendar.js';
import { Flag, isObserved, NODATA } from '../dist/raster/cube.js';
import { Landscape } from '../dist/simulation/landscape.js';
import { seededRandom } from '../dist/util/random.js';

function leastSeconds(work, runs, repeats = 1) {
  const times = Array.from({ length: runs }, () => {
    const before = process.cpuUsage();
    for (let repeat = 0; repeat < repeats; repeat++) work();
    const { user, system } = process.cpuUsage(before);
    return (user + system) / 1e6 / repeats;
  });
  return Math.min(...times);
}

/** Name, operations and call, at the shapes of an 8 x 8 patch of 18 years. A Gram matrix counts as half a product. */
function kernelCases() {
  const kernel = lazyKernel('linear-algebra')();
  const [a, b, c, gram, values] = Array.from({ length: 5 }, () => kernel.takeFloats(256 * 256));
  const floats = new Float32Array(kernel.memory.buffer);
  const { normal } = seededRandom(1);
  for (let at = a / 4; at < c / 4; at++) floats[at] = normal();
  kernel.gramOfColumns(64, 414, a, 64, gram, 64);
  const copyOfGram = () => (floats.copyWithin(c / 4, gram / 4, gram / 4 + 64 * 64), c);
  const gemm = (m, n, k) => [`GEMM ${m} x ${n} x ${k}`, 2 * m * n * k, () => kernel.gemm(m, n, k, a, k, 1, b, n, c, n)];
  const cells = 64 * 414;
  return {
    squares: [32, 48, 64, 96, 128, 192].map((n) => gemm(n, n, n)),
    used: [
      ['multiply and add in registers', 96e4, () => kernel.multiplyAndAdd(1e4, 0.5)],
      gemm(414, 64, 64),
      gemm(23, 64, 23),
      gemm(18, 1472, 18),
      ['Gram of pixels', 64 * cells, () => kernel.gramOfColumns(64, 414, a, 64, c, 64)],
      ['Gram of seasons', 23 * cells, () => kernel.addGramOfSlabs(18, 23, 64, a, 64, c, 24)],
      ['Gram of years', 18 * cells, () => kernel.addGramOfRows(18, 1472, a, 1472, c, 20)],
      ['eigenvectors 64 x 64, as 9 n^3', 9 * 64 ** 3, () => kernel.symmetricEigen(64, copyOfGram(), values, b)],
      ['Cholesky factor 64 x 64', 64 ** 3 / 3, () => kernel.factorise(64, copyOfGram(), 0.1, values)],
    ],
  };
}

function benchKernels() {
  const rate = ([name, operations, work]) => [
    name,
    operations / leastSeconds(work, 40, Math.ceil(1e8 / operations)) / 1e9,
  ];
  const { squares, used } = kernelCases();
  const [[bestName, best]] = squares.map(rate).sort((x, y) => y[1] - x[1]);
  const row = ([name, gflops]) => [
    name,
    { 'GFLOP/s': +gflops.toFixed(1), 'of best GEMM': +(gflops / best).toFixed(2) },
  ];
  console.table(Object.fromEntries([[`best square ${bestName}`, best], ...used.map(rate)].map(row)));
}

function simulatedBlock() {
  const region = { x: 0, y: 0, width: 128, height: 128 };
  const landscape = new Landscape(region);
  const dates = datesBetween('terra', '2011-01-01', '2020-12-31');
  const cells = region.width * region.height;
  const [values, flags] = [new Int16Array(dates.length * cells), new Uint8Array(dates.length * cells)];
  dates.forEach((date, t) => {
    const { ndvi, reliability } = landscape.observe(date, region);
    reliability.forEach((code, pixel) => {
      const cell = t * cells + pixel;
      flags[cell] = code < 0 ? Flag.water : code;
      values[cell] = isObserved(flags[cell]) ? ndvi[pixel] : NODATA;
    });
  });
  return { ...region, days: dates.map(toDay), perYear: 23, values, flags };
}

function benchMethods() {
  const cube = simulatedBlock();
  const from = cube.days.length - 7;
  const { model } = stTensor.complete(cube, { from: 0 });
  // The first solve learns the settled years' climatology, and the timed ones hold it.
  const warm = { model, changedFrom: cube.days.length - 1, settled: SettledYears.before(cube, from) };
  const time = (work, runs) => {
    const { reports = [] } = work();
    const iterations = reports.reduce((sum, report) => sum + report.iterations / reports.length, 0);
    const solves = reports.length > 0 && { solves: reports.length, iterations: +iterations.toFixed(1) };
    return { ms: +(1000 * leastSeconds(work, runs)).toFixed(1), ...solves };
  };
  console.log(`One block of ${cube.width} x ${cube.height} x ${cube.days.length}`);
  console.table({
    'ST-Tensor, cold': time(() => stTensor.complete(cube, { from: 0 }), 8),
    'ST-Tensor, warm, last 7': time(() => stTensor.complete(cube, { from, warm }), 30),
    'trend filter, all': time(() => trendFilter(cube, 0), 8),
    'trend filter, last 7': time(() => trendFilter(cube, from), 30),
  });
}

console.log(`${cpus()[0].model}, Node ${process.version}`);
benchKernels();
benchMethods();
