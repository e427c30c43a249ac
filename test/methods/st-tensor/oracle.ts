// Reference ST-Tensor on one patch, following docs/methods/st-tensor.md step by step.
// It uses doubles, copied unfoldings, true SVDs and dense solves.
import { inverse, Matrix, SingularValueDecomposition, solve } from 'ml-matrix';
import { Flag, isObserved, NODATA, SCALE } from '../../../src/raster/cube.js';

const range = (count) => [...Array(count).keys()];
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const weightedMean = (values, weights) => sum(values.map((value, i) => value * weights[i])) / (sum(weights) || 1);
const squares = (matrix) => matrix.norm() ** 2;

/** The posterior mean of a process with covariance persistence^lag, seen through noise / weight. */
function krige(values, weights, persistence, noise) {
  const seen = range(values.length).filter((t) => weights[t] > 0);
  const covariance = (times) => new Matrix(times.map((s) => seen.map((t) => persistence ** Math.abs(s - t))));
  const system = covariance(seen).add(Matrix.diag(seen.map((t) => noise / weights[t])));
  const gains = solve(system, Matrix.columnVector(seen.map((t) => values[t])));
  return covariance(range(values.length)).mmul(gains).to1DArray();
}

/** A cube of one patch, every pixel seen, as matrices of composites x pixels, padded in front to whole years. */
export class PlainPatch {
  constructor(cube, options) {
    const [pixels, length] = [cube.width * cube.height, cube.days.length];
    const seasons = Math.min(cube.perYear, length);
    const rows = Math.ceil(length / seasons) * seasons;
    const padding = (rows - length) * pixels;
    const matrixOf = (cells) => Matrix.from1DArray(rows, pixels, [...Array(padding).fill(0), ...cells]);
    const trustOf = (flag) => (flag === Flag.good ? 1 : isObserved(flag) ? options.marginalTrust : 0);
    Object.assign(this, { options, pixels, seasons, rows, padding, perYear: cube.perYear });
    this.x = matrixOf(Array.from(cube.values, (value) => (value === NODATA ? 0 : value / SCALE)));
    this.trust = matrixOf(Array.from(cube.flags, trustOf));
    this.free = new Matrix(this.trust.to2DArray().map((row) => row.map((trust) => +(trust === 0))));
    const indices = [(t, pixel) => pixel, (t) => t % seasons, (t) => Math.floor(t / seasons)];
    this.modes = [0, 1, 2].filter((n) => n === 0 || (options.folded && indices[n](rows - 1) > 0));
    this.fibres = indices.map((indexOf) => {
      const cells = range(indexOf(rows - 1, pixels - 1) + 1).map(() => []);
      this.x.apply((t, pixel) => cells[indexOf(t, pixel)].push([t, pixel]));
      return cells;
    });
  }

  get values() {
    return this.x
      .to1DArray()
      .slice(this.padding)
      .map((value) => value * SCALE);
  }

  unfold(n, tensor) {
    return new Matrix(this.fibres[n].map((cells) => cells.map((cell) => tensor.get(...cell))));
  }

  fold(n, matrix) {
    const tensor = Matrix.zeros(this.rows, this.pixels);
    this.fibres[n].forEach((cells, i) => cells.forEach((cell, j) => tensor.set(...cell, matrix.get(i, j))));
    return tensor;
  }

  /** Estimate the free cells, with departures measured from row `first` on. */
  start(first = 0) {
    const { x, trust, rows, pixels, seasons, perYear, options } = this;
    const nearness = (s, t) => {
      const apart = Math.abs((s % seasons) - (t % seasons));
      const days = (Math.min(apart, perYear - apart) * 365) / perYear;
      return options.start === 'mean' ? 1 : 1 / (1 + (days / options.seasonDays) ** 4);
    };
    const kernel = new Matrix(range(rows).map((s) => range(rows).map((t) => nearness(s, t))));
    const estimate = kernel.mmul(Matrix.mul(x, trust)).div(kernel.mmul(trust));
    const recent = (matrix) => matrix.subMatrix(first, rows - 1, 0, pixels - 1);
    const [departures, weights] = [recent(Matrix.sub(x, estimate)), recent(trust)];
    const means = (matrix) => matrix.to2DArray().map((row, t) => weightedMean(row, weights.getRow(t)));
    const ofPatch = means(departures).map((mean) => (options.start === 'departures' ? mean : 0));
    const about = departures.clone().subColumnVector(ofPatch);
    this.variance = Matrix.mul(about, about).mul(weights).sum() / weights.sum();

    if (options.start === 'departures') {
      const smooth = (pixel) => krige(about.getColumn(pixel), weights.getColumn(pixel), 0.95 ** (23 / perYear), 1.5);
      const own = new Matrix(range(pixels).map(smooth)).transpose();
      const around = krige(ofPatch, weights.mean('row'), 0.9 ** (23 / perYear), 0.5);
      const evidence = weights.sum('row');
      const shared = means(Matrix.sub(departures, own)).map(
        (mean, t) => (evidence[t] * mean + around[t]) / (evidence[t] + 1),
      );
      estimate.setSubMatrix(own.addColumnVector(shared).add(recent(estimate)), first, 0);
    }
    x.add(estimate.sub(x).mul(this.free));
  }

  /** Run so many ADMM iterations. Returns the last change and weights. */
  complete(iterations) {
    const { x, modes, free, options } = this;
    const unit = (squares(x) / x.size) * free.sum();
    const duals = modes.map(() => Matrix.zeros(x.rows, x.columns));
    const bases = [];
    let weights = modes.map(() => 1 / modes.length);
    let beta = (options.beta * 1e-3) / (this.variance + 1e-4);
    let change;
    for (let iteration = 0; iteration < iterations; iteration++, beta *= options.growth) {
      const shrunk = modes.map((n, i) => {
        const turn = (matrix) => (n === 0 && this.rows < this.pixels ? matrix.transpose() : matrix);
        const m = turn(this.unfold(n, Matrix.div(duals[i], beta).add(x)));
        if (iteration % options.refresh === 0) bases[i] = new SingularValueDecomposition(m, { autoTranspose: true }).U;
        const along = bases[i].transpose().mmul(m);
        const sigma = along.to2DArray().map((row) => Math.hypot(...row));
        const kept = sigma.map((s) => Math.max(0, s - weights[i] / (beta * (s + options.epsilon))));
        const z = this.fold(n, turn(bases[i].mmul(along.mulColumnVector(kept.map((s, k) => s / sigma[k])))));
        kept.sort((a, b) => b - a);
        const rank = 1 + kept.findIndex((_, k) => sum(kept.slice(0, k + 1)) >= options.rankShare * sum(kept));
        return { z, score: Math.min(m.rows, m.columns) / rank };
      });
      const votes = shrunk.map(({ z }, i) => Matrix.sub(z, Matrix.div(duals[i], beta)));
      const step = votes
        .reduce((a, b) => a.add(b))
        .div(modes.length)
        .sub(x)
        .mul(free);
      x.add(step);
      shrunk.forEach(({ z }, i) => duals[i].add(Matrix.sub(x, z).mul(beta)));
      change = Math.sqrt(squares(step) / unit);
      const scores = shrunk.map(({ score }) => score);
      if (options.weights === 'adaptive') weights = scores.map((score) => score / sum(scores));
    }
    return { change, weights: [0, 1, 2].map((n) => weights[modes.indexOf(n)] ?? 0) };
  }

  /** A warm update of the last `count` composites. Earlier gaps must hold estimates. */
  update(count) {
    const { x, modes, free, rows, pixels, padding } = this;
    free.apply((t, pixel) => t * pixels >= padding && t < rows - count && free.set(t, pixel, 0));
    this.start(rows - count - this.perYear);
    const isInLastYears = ([t]) => t >= rows - 3 * this.perYear;
    this.fibres = this.fibres.map((mode) =>
      mode.map((cells) => cells.filter(isInLastYears)).filter(({ length }) => length),
    );
    const precisions = modes.map((n) => {
      const m = this.unfold(n, x);
      return inverse(m.mmul(m.transpose()).add(Matrix.eye(m.rows, m.rows, 2e-5 * squares(m)))).mul(
        modes.length > 1 ? [0.2, 0.2, 0.6][n] : 1,
      );
    });
    const cells = this.fibres[0].flat().filter(([t, pixel]) => t >= rows - count && free.get(t, pixel));
    const gradientAt = (tensor) => {
      const parts = modes.map((n, i) => this.fold(n, precisions[i].mmul(this.unfold(n, tensor))));
      return cells.map((cell) => sum(parts.map((part) => part.get(...cell))));
    };
    const hessian = new Matrix(cells.map((cell) => gradientAt(Matrix.zeros(rows, pixels).set(...cell, 1))));
    const step = solve(hessian.add(Matrix.eye(cells.length, cells.length, 0.3)), Matrix.columnVector(gradientAt(x)));
    cells.forEach((cell, i) => x.set(...cell, x.get(...cell) - step.get(i, 0)));
  }
}
