// The tile's values, row-major. One workgroup a block.

@compute @workgroup_size(16, 16)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_id) thread: vec3u) {
  var values = blockValues(group.xy, thread.xy);
  let corner = group.xy * BLOCK + thread.xy * 4;
  for (var a = 0u; a < 4 && corner.y + a < tile.height; a++) {
    for (var b = 0u; b < 4 && corner.x + b < tile.width; b++) {
      output[(corner.y + a) * tile.width + corner.x + b] = values[a][b];
    }
  }
}
