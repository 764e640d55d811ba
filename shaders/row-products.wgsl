// Each row's sum of the products of two matrices, off the diagonal. A workgroup writes the 64 sums of one block.

@compute @workgroup_size(16, 16)
fn main(
  @builtin(workgroup_id) group: vec3u,
  @builtin(num_workgroups) groups: vec3u,
  @builtin(local_invocation_id) thread: vec3u,
) {
  let x = offDiagonal(pairValues(X, group.xy, thread.xy, UNPERMUTED), group.xy, thread.xy, false);
  let y = pairValues(Y, group.xy, thread.xy, UNPERMUTED);
  let total = sumAcross(vec4f(dot(x[0], y[0]), dot(x[1], y[1]), dot(x[2], y[2]), dot(x[3], y[3])), thread.xy);
  let row = indexOf(thread.xy);
  if (row < BLOCK) { output[(group.x * groups.y + group.y) * BLOCK + row] = total; }
}
