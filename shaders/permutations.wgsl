// Σ x[i][j]·y[π i][π j] below the diagonal, for several orders π. One workgroup a block: x's block stays
// in registers, and y's is made again for each order, so no n×n matrix is ever held.
//
// tile.own is (where the first order starts in `orders`, the length of an order, the number of orders).
// Each workgroup writes one sum an order, padded to a multiple of four.

@compute @workgroup_size(16, 16)
fn main(
  @builtin(workgroup_id) group: vec3u,
  @builtin(num_workgroups) groups: vec3u,
  @builtin(local_invocation_id) thread: vec3u,
) {
  let count = tile.own.z;
  let padded = (count + 3) / 4 * 4;
  let start = (group.y * groups.x + group.x) * padded;
  if (isAboveDiagonal(group.xy)) {
    for (var k = indexOf(thread.xy); k < padded; k += 256) { output[start + k] = 0; }
    return;
  }
  let x = offDiagonal(pairValues(X, group.xy, thread.xy, UNPERMUTED), group.xy, thread.xy, true);
  for (var first = 0u; ; first += 4) {
    var sums = vec4f();
    for (var k = first; ; k++) {
      let sum = inner(x, pairValues(Y, group.xy, thread.xy, tile.own.x + k * tile.own.y));
      sums = select(sums, vec4f(sum), four(first) == vec4u(k));
      if (k + 1 == min(first + 4, count)) { break; }
    }
    writeGroupSum(start + first, sums, thread.xy);
    if (first + 4 >= count) { break; }
  }
}
