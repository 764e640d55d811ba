// Adds up the layers that another shader wrote, in a fixed order, so that only their sum is read back.

@group(0) @binding(0) var<storage> layers: array<f32>;
@group(0) @binding(1) var<storage, read_write> sums: array<f32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let size = arrayLength(&sums);
  if (id.x >= size) { return; }
  var sum = 0.0;
  for (var at = id.x; at < arrayLength(&layers); at += size) { sum += layers[at]; }
  sums[id.x] = sum;
}
