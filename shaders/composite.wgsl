// Copies the viewport's own picture into the window, or joins two eyes' pictures into an anaglyph.

@group(0) @binding(0) var left: texture_2d<f32>;
@group(0) @binding(1) var right: texture_2d<f32>;

struct Point {
    @builtin(position) clip: vec4f,
    @location(0) uv: vec2f,
}

@vertex
fn cover(@builtin(vertex_index) corner: u32) -> Point {
    let uv = vec2f(f32(corner & 1u), f32(corner >> 1u)) * 2.0;
    return Point(vec4f(2.0 * uv.x - 1.0, 1.0 - 2.0 * uv.y, 0.0, 1.0), uv);
}

fn texel(uv: vec2f) -> vec2u {
    let size = textureDimensions(left);
    return min(vec2u(uv * vec2f(size)), size - 1u);
}

@fragment
fn single(in: Point) -> @location(0) vec4f {
    return vec4f(textureLoad(left, texel(in.uv), 0).rgb, 1.0);
}

// Each eye sees brightness only, since a red or cyan part would otherwise vanish for one of them.
@fragment
fn red_cyan(in: Point) -> @location(0) vec4f {
    let weights = vec3f(0.30, 0.59, 0.11);
    let cyan = dot(textureLoad(right, texel(in.uv), 0).rgb, weights);
    return vec4f(dot(textureLoad(left, texel(in.uv), 0).rgb, weights), cyan, cyan, 1.0);
}
