// The module of local smoothing: the Gaussian grid, and the sums of sufficient screening.
export { complementTile, prepareComplement } from "./smoothing/complement";
export { gridTile, prepareGrid } from "./smoothing/grid";
