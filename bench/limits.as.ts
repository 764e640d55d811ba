// The quickest loops that WASM SIMD allows here, on data in registers or the first-level cache. In AssemblyScript.
// Each does `turns` turns and returns a number that depends on all of them, so that none can be left out.
import { doubles, get, integers, setInt, sumLanes } from "../fallback/lib/arrays";
import { AREA, SIDE } from "../fallback/lib/block";
import { decay } from "../fallback/lib/decay";

const block = doubles(AREA);
const zeros = doubles(SIDE);
const addresses = integers(AREA);
for (let k = 0; k < AREA; k++) setInt(addresses, k, i32(block) + 4 * ((k * 617) % AREA));

function line(v: v128, a: v128): v128 {
  return f64x2.add(f64x2.mul(v, a), a);
}

/** 24 multiply-adds a turn, in twelve chains, which hides their latency. */
// biome-ignore format: the chains are laid out as a table
export function multiplyAdd(turns: i32, x: f64): f64 {
  const a = f64x2.splat(x);
  let v0 = line(a, a), v1 = line(v0, a), v2 = line(v1, a), v3 = line(v2, a), v4 = line(v3, a), v5 = line(v4, a);
  let w0 = line(v5, a), w1 = line(w0, a), w2 = line(w1, a), w3 = line(w2, a), w4 = line(w3, a), w5 = line(w4, a);
  for (; turns > 0; turns--) {
    v0 = line(v0, a); v1 = line(v1, a); v2 = line(v2, a); v3 = line(v3, a); v4 = line(v4, a); v5 = line(v5, a);
    w0 = line(w0, a); w1 = line(w1, a); w2 = line(w2, a); w3 = line(w3, a); w4 = line(w4, a); w5 = line(w5, a);
  }
  return sumLanes(line(line(line(v0, v1), line(v2, v3)), line(line(line(v4, v5), line(w0, w1)), line(line(w2, w3), line(w4, w5)))));
}

/** 8 square roots a turn. */
// biome-ignore format: the chains are laid out as a table
export function root(turns: i32, x: f64): f64 {
  const a = f64x2.splat(x);
  let v0 = line(a, a), v1 = line(v0, a), v2 = line(v1, a), v3 = line(v2, a);
  for (; turns > 0; turns--) {
    v0 = f64x2.sqrt(f64x2.add(v0, a)); v1 = f64x2.sqrt(f64x2.add(v1, a));
    v2 = f64x2.sqrt(f64x2.add(v2, a)); v3 = f64x2.sqrt(f64x2.add(v3, a));
  }
  return sumLanes(line(line(v0, v1), line(v2, v3)));
}

/** 1,024 exponentials a turn. WASM has no instruction for them, so this is the engine's own routine by itself. */
export function exponential(turns: i32, x: f64): f64 {
  for (; turns > 0; turns--) decay(block, x, zeros, zeros);
  return get(block, 0);
}

function gatherFour(from: usize): v128 {
  let v = v128.load32_zero(load<u32>(from));
  v = v128.load32_lane(load<u32>(from, 4), v, 1);
  v = v128.load32_lane(load<u32>(from, 8), v, 2);
  return v128.load32_lane(load<u32>(from, 12), v, 3);
}

/** 1,024 singles a turn, each from an address of its own. */
export function gather(turns: i32): f64 {
  let low = f64x2.splat(0);
  let high = low;
  for (; turns > 0; turns--) {
    for (let from = addresses, end = addresses + 4 * AREA; from < end; from += 32) {
      low = v128.xor(low, inline.always(gatherFour(from)));
      high = v128.xor(high, inline.always(gatherFour(from + 16)));
    }
  }
  return sumLanes(v128.xor(low, high));
}
