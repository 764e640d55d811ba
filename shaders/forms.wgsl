// Quadratic forms Σ w[i]·X[i][j]·Y[i][j]·w[j] over a tile's pairs with j < i. A workgroup makes one block of
// X∘Y, keeps it in registers, and meets it with the weights of four forms at a time.
//
// `weights` holds the tile's rows and then its columns, each padded with zeros to whole blocks.
// tile.own.x is the number of vectors in one of its rows. The output is [block][form].

@group(0) @binding(5) var<storage> weights: array<vec4f>;

fn weightsOf(row: u32, vector: u32) -> mat4x4f {
  let at = four(row) * tile.own.x + vector;
  return mat4x4f(weights[at.x], weights[at.y], weights[at.z], weights[at.w]);
}

@compute @workgroup_size(16, 16)
fn main(
  @builtin(workgroup_id) group: vec3u,
  @builtin(num_workgroups) groups: vec3u,
  @builtin(local_invocation_id) thread: vec3u,
) {
  let first = (group.y * groups.x + group.x) * tile.own.x;
  if (isAboveDiagonal(group.xy)) {
    for (var vector = indexOf(thread.xy); vector < tile.own.x; vector += 256) {
      writeFour((first + vector) * 4, vec4f());
    }
    return;
  }
  let x = pairValues(X, group.xy, thread.xy, UNPERMUTED);
  let y = pairValues(Y, group.xy, thread.xy, UNPERMUTED);
  let w = offDiagonal(mat4x4f(x[0] * y[0], x[1] * y[1], x[2] * y[2], x[3] * y[3]), group.xy, thread.xy, true);
  let corner = group.xy * BLOCK + thread.xy * 4;
  for (var vector = 0u; vector < tile.own.x; vector++) {
    let own = weightsOf(corner.y, vector);
    let met = weightsOf(groups.y * BLOCK + corner.x, vector) * w;
    let sums = (own[0] * met[0] + own[1] * met[1]) + (own[2] * met[2] + own[3] * met[3]);
    writeGroupSum((first + vector) * 4, sums, thread.xy);
  }
}
