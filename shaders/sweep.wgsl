// The candidate sweep. A workgroup keeps one block of the set's squared distances (side X) and of the weights
// (side Y) in registers, and passes the candidates over it.
//
// tile.own is (the first candidate, their number, the vectors in a column of `candidates`, unused).
// A block writes the set's sum, then each candidate's change; beside each is the sum of its terms' magnitudes.

// A column's rows in singles, then what rounding left out of them.
@group(0) @binding(5) var<storage> candidates: array<vec4f>;

// GAUSSIAN, LAPLACE or ROOT
override SWEEP_PROFILE: u32;
override REMOVE: bool;

fn setValue(u: vec4f) -> vec4f {
  if (SWEEP_PROFILE == GAUSSIAN) { return decay(u, false); }
  if (SWEEP_PROFILE == LAPLACE) { return decay(root(u), false); }
  return root(u);
}

// The kernel at `less + term` minus that at `less`, with no difference of near values taken.
fn growth(less: vec4f, term: vec4f) -> vec4f {
  if (SWEEP_PROFILE == GAUSSIAN) { return decay(less, false) * decay(term, true); }
  let further = term / max(root(less) + root(less + term), vec4f(1e-18));
  if (SWEEP_PROFILE == LAPLACE) { return decay(root(less), false) * decay(further, true); }
  return further;
}

fn change(u: vec4f, difference: vec4f) -> vec4f {
  let term = difference * difference;
  if (!REMOVE) { return growth(u, term); }
  // Rows that differ in this column alone must come out equal, whatever the rounding.
  return -growth(select(u - term, vec4f(0), u - term < 2e-7 * u), term);
}

fn totals(w: mat4x4f, values: mat4x4f) -> vec2f {
  let terms = mat4x4f(w[0] * values[0], w[1] * values[1], w[2] * values[2], w[3] * values[3]);
  let magnitudes = (abs(terms[0]) + abs(terms[1])) + (abs(terms[2]) + abs(terms[3]));
  return vec2f(inner(w, values), dot(magnitudes, vec4f(1)));
}

// Entry 0 is the set itself, and entry c + 1 is candidate c.
fn entry(number: u32, u: mat4x4f, w: mat4x4f, corner: vec2u) -> vec2f {
  if (number == 0) { return totals(w, mat4x4f(setValue(u[0]), setValue(u[1]), setValue(u[2]), setValue(u[3]))); }
  if (number > tile.own.y) { return vec2f(); }
  let column = (tile.own.x + number - 1) * 2 * tile.own.z;
  let a = candidates[column + corner.y];
  let b = candidates[column + corner.x];
  let aLow = candidates[column + tile.own.z + corner.y];
  let bLow = candidates[column + tile.own.z + corner.x];
  return totals(w, mat4x4f(
    change(u[0], (a.x - b) + (aLow.x - bLow)), change(u[1], (a.y - b) + (aLow.y - bLow)),
    change(u[2], (a.z - b) + (aLow.z - bLow)), change(u[3], (a.w - b) + (aLow.w - bLow)),
  ));
}

@compute @workgroup_size(16, 16)
fn main(
  @builtin(workgroup_id) group: vec3u,
  @builtin(num_workgroups) groups: vec3u,
  @builtin(local_invocation_id) thread: vec3u,
) {
  let block = group.xy;
  if (isAboveDiagonal(block)) { return; }
  let u = pairValues(X, block, thread.xy, UNPERMUTED);
  let w = offDiagonal(pairValues(Y, block, thread.xy, UNPERMUTED), block, thread.xy, true);
  let corner = min((vec2u(tile.left, tile.top) + block * BLOCK) / 4 + thread.xy, vec2u(tile.own.z - 1));
  let steps = tile.own.y / 2 + 1;
  for (var step = 0u; step < steps; step++) {
    let sums = vec4f(entry(2 * step, u, w, corner), entry(2 * step + 1, u, w, corner));
    writeGroupSum(((block.y * groups.x + block.x) * steps + step) * 4, sums, thread.xy);
  }
}
