// The module of pairwise operations. A job calls one prepare function, then one tile function many times.
export { gatherTile, prepareGather } from "./pairwise/gather";
export { bracketTile, matrixTile, prepareMatrix } from "./pairwise/matrix";
export { prepareProduct, productTile } from "./pairwise/product";
export { prepareStream, streamTile } from "./pairwise/stream";
export { prepareSums, sumsTile } from "./pairwise/sums";
