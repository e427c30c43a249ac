/**
 * A small tile's update mostly waits for the store and the broker, and holds little memory. So small tiles have places
 * of their own, and more of them, beside those that bound the memory of large tiles.
 */
import type { Delivery } from './delivery.js';

/** A quarter of a block. */
const SMALL_PIXELS = 64 * 64;

/** The places for small tiles, for each place for a tile of any size. */
export const SMALL_PER_PLACE = 4;

/** Where the extent varies, a small scene may be part of a large tile. */
export const isSmallTile = ({ grid, extentVaries }: Pick<Delivery, 'grid' | 'extentVaries'>): boolean =>
  !extentVaries && grid.width * grid.height <= SMALL_PIXELS;
