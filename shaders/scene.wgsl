// Surfaces and lines. Colours are sRGB values throughout, as in the rest of the window.

struct Draw {
    model_to_clip: mat4x4f,
    // The view looks down -z, and its unit is the scene's size.
    model_to_view: mat4x4f,
    // Replaces each vertex's colour by the fraction in its alpha.
    tint: vec4f,
    // Whatever is on the positive side of this plane is cut away.
    section: vec4f,
    // The colour that distance fades towards, and by how much at the far end.
    haze: vec4f,
    // Instances are measured from this point, which is the sum of a high and a low part.
    origin_high: vec3f,
    first_record: u32,
    origin_low: vec3f,
    // Zero if the draw has no instances.
    record_stride: u32,
    haze_depths: vec2f,
    target_size: vec2f,
    opacity: f32,
    // In pixels. A dash length of zero is a solid line.
    line_width: f32,
    dash_length: f32,
    flat_shading: f32,
    // The reciprocal of the distance from the view's origin to the eye, or zero if the view is orthographic.
    perspective: f32,
    // The factor and the offset that take z to a fraction of the way up a map. Both are zero for anything else.
    relief: vec2f,
}

@group(0) @binding(0) var<uniform> draw: Draw;

// Four texels for each instance, laid out as `InstanceRecord` is, and this many instances in a row.
@group(1) @binding(0) var records: texture_2d<u32>;
const ROW = 512u;

struct Instance {
    linear: mat3x3f,
    translation: vec3f,
    colour: vec4f,
}

// `paint` is a vertex's slot, or its colour if the draw has no instances.
fn instance_of(paint: u32, copy: u32) -> Instance {
    if draw.record_stride == 0u {
        return Instance(mat3x3f(1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0), vec3f(0.0), unpack4x8unorm(paint));
    }
    let record = draw.first_record + draw.record_stride * paint + copy;
    let texel = vec2u(4u * (record % ROW), record / ROW);
    let x = bitcast<vec4f>(textureLoad(records, texel, 0));
    let y = bitcast<vec4f>(textureLoad(records, texel + vec2u(1u, 0u), 0));
    let z = bitcast<vec4f>(textureLoad(records, texel + vec2u(2u, 0u), 0));
    let last = textureLoad(records, texel + vec2u(3u, 0u), 0);
    let high = bitcast<vec3f>(last.xyz) - draw.origin_high;
    let low = vec3f(x.w, y.w, z.w) - draw.origin_low;
    // `min` changes nothing, but keeps a compiler from regrouping the sum, which would round the low parts away.
    return Instance(mat3x3f(x.xyz, y.xyz, z.xyz), min(high, vec3f(3e38)) + low, unpack4x8unorm(last.w));
}

fn placed(instance: Instance, position: vec3f) -> vec4f {
    return vec4f(instance.linear * position + instance.translation, 1.0);
}

// A unit normal under any linear map, by its cofactors. A mirror reverses it, which the lighting ignores. Zero stays zero.
fn mapped_normal(map: mat3x3f, normal: vec3f) -> vec3f {
    let sizes = abs(map[0]) + abs(map[1]) + abs(map[2]);
    let unit = map * (1.0 / (sizes.x + sizes.y + sizes.z));
    let mapped = mat3x3f(cross(unit[1], unit[2]), cross(unit[2], unit[0]), cross(unit[0], unit[1])) * normal;
    return select(normalize(mapped), vec3f(0.0), dot(mapped, mapped) == 0.0);
}

fn tinted(colour: vec4f) -> vec4f {
    return vec4f(mix(colour.rgb, draw.tint.rgb, draw.tint.a), colour.a * draw.opacity);
}

fn hazed(colour: vec3f, depth: f32) -> vec3f {
    let fraction = saturate((depth - draw.haze_depths.x) / (draw.haze_depths.y - draw.haze_depths.x));
    return mix(colour, draw.haze.rgb, fraction * draw.haze.a);
}

struct SurfacePoint {
    @builtin(position) clip: vec4f,
    @location(0) colour: vec4f,
    @location(1) normal: vec3f,
    // The position in the view, and the distance beyond the section plane.
    @location(2) place: vec4f,
    @location(3) height: f32,
}

@vertex
fn surface_vertex(
    @builtin(instance_index) copy: u32,
    @location(0) position: vec3f,
    @location(1) paint: u32,
    @location(2) normal: vec3f,
) -> SurfacePoint {
    let instance = instance_of(paint, copy);
    let point = placed(instance, position);
    let place = vec4f((draw.model_to_view * point).xyz, dot(draw.section, point));
    let to_view = mat3x3f(draw.model_to_view[0].xyz, draw.model_to_view[1].xyz, draw.model_to_view[2].xyz);
    let seen = mapped_normal(to_view * instance.linear, normal);
    return SurfacePoint(draw.model_to_clip * point, tinted(instance.colour), seen, place, dot(draw.relief, point.zw));
}

// The tints of an atlas: green lowlands, then buff, brown and white.
fn height_tint(height: f32) -> vec3f {
    let step = 4.0 * height;
    var tint = mix(vec3f(0.24, 0.52, 0.33), vec3f(0.58, 0.74, 0.42), saturate(step));
    tint = mix(tint, vec3f(0.90, 0.83, 0.54), saturate(step - 1.0));
    tint = mix(tint, vec3f(0.70, 0.49, 0.32), saturate(step - 2.0));
    return mix(tint, vec3f(0.96, 0.94, 0.92), saturate(step - 3.0));
}

@fragment
fn surface_fragment(in: SurfacePoint) -> @location(0) vec4f {
    let facet = normalize(cross(dpdy(in.place.xyz), dpdx(in.place.xyz)));
    if in.place.w > 0.0 {
        discard;
    }
    // Both sides of a surface are lit alike, since it may be open.
    let to_eye = vec3f(0.0, 0.0, 1.0) - in.place.xyz * draw.perspective;
    let given = select(normalize(in.normal), facet, draw.flat_shading > 0.0 || dot(in.normal, in.normal) == 0.0);
    let normal = select(given, -given, dot(given, facet) * dot(facet, to_eye) < 0.0);
    let key = max(dot(normal, vec3f(-0.37, 0.65, 0.66)), 0.0);
    let fill = max(dot(normal, vec3f(0.70, -0.14, 0.70)), 0.0);
    let gloss = pow(max(dot(normal, vec3f(-0.20, 0.36, 0.91)), 0.0), 48.0);
    let paint = select(in.colour.rgb, height_tint(in.height), draw.relief.x > 0.0);
    let lit = paint * (0.36 + 0.56 * key + 0.18 * fill) + 0.07 * gloss;
    return vec4f(hazed(lit, -in.place.z), in.colour.a);
}

@fragment
fn occluder_fragment(in: SurfacePoint) -> @location(0) vec4f {
    if in.place.w > 0.0 {
        discard;
    }
    return vec4f(0.0);
}

struct PicturePoint {
    @builtin(position) clip: vec4f,
    @location(0) uv: vec2f,
}

// A picture lies on the unit square, and is bound in place of the records.
@vertex
fn picture_vertex(@location(0) position: vec3f) -> PicturePoint {
    return PicturePoint(draw.model_to_clip * vec4f(position, 1.0), position.xy);
}

// A texture of whole numbers has no filtering of its own, so four texels of the nearest level are blended here.
@fragment
fn picture_fragment(in: PicturePoint) -> @location(0) vec4f {
    let full = textureDimensions(records);
    let reach = sqrt(length(dpdx(in.uv) * vec2f(full)) * length(dpdy(in.uv) * vec2f(full)));
    let level = min(u32(log2(max(1.2 * reach, 1.0))), firstLeadingBit(min(full.x, full.y)));
    let size = vec2f(full >> vec2u(level));
    let place = clamp(in.uv * size - 0.5, vec2f(0.0), size - 1.0);
    let low = vec2u(place);
    let high = vec2u(ceil(place));
    let along = fract(place);
    let top = mix(picture_colour(low.x, low.y, level), picture_colour(high.x, low.y, level), along.x);
    let bottom = mix(picture_colour(low.x, high.y, level), picture_colour(high.x, high.y, level), along.x);
    return mix(top, bottom, along.y);
}

fn picture_colour(column: u32, row: u32, level: u32) -> vec4f {
    return vec4f(textureLoad(records, vec2u(column, row), i32(level))) / 255.0;
}

struct LinePoint {
    @builtin(position) clip: vec4f,
    @location(0) colour: vec4f,
    @location(1) beyond_section: f32,
    // The pixel that dashes are counted from.
    @location(2) @interpolate(flat, either) anchor: vec2f,
}

fn pixel(clip: vec4f) -> vec2f {
    return (vec2f(0.5, -0.5) * clip.xy / clip.w + 0.5) * draw.target_size;
}

fn line_point(point: vec4f, colour: vec4f) -> LinePoint {
    let clip = draw.model_to_clip * point;
    let tint = tinted(colour);
    let faded = vec4f(hazed(tint.rgb, -(draw.model_to_view * point).z), tint.a);
    return LinePoint(clip, faded, dot(draw.section, point), pixel(clip));
}

@vertex
fn thin_line_vertex(@builtin(instance_index) copy: u32, @location(0) position: vec3f, @location(1) paint: u32) -> LinePoint {
    let instance = instance_of(paint, copy);
    return line_point(placed(instance, position), instance.colour);
}

// In pixels. A segment that is seen end on is divided by this in place of its length.
const LEAST_RUN = 1e-6;

// The card's instancing steps through the segments here, so the copies of one segment follow each other in a strip. Each
// is two triangles, and two repeated vertices lead on to the next without covering anything.
@vertex
fn wide_line_vertex(
    @builtin(vertex_index) index: u32,
    @location(0) first: vec3f,
    @location(1) paint: u32,
    @location(2) last: vec3f,
) -> LinePoint {
    let instance = instance_of(paint, (index + 1u) / 6u);
    let corner = clamp((index + 1u) % 6u, 1u, 4u) - 1u;
    var a = placed(instance, first);
    var b = placed(instance, last);
    // An end behind the eye has no place on the screen to widen from, so it is brought up to the near plane.
    let depths = vec2f((draw.model_to_clip * a).z, (draw.model_to_clip * b).z);
    if (depths.x < 0.0) != (depths.y < 0.0) {
        let crossing = mix(a, b, depths.x / (depths.x - depths.y));
        if depths.x < 0.0 { a = crossing; } else { b = crossing; }
    }
    let anchor = pixel(draw.model_to_clip * a);
    let run = pixel(draw.model_to_clip * b) - anchor;
    let along = run / max(length(run), LEAST_RUN);
    let at_end = corner >= 2u;
    let across = vec2f(-along.y, along.x) * select(-0.5, 0.5, corner % 2u == 1u);
    let shift = draw.line_width * (across + along * select(-0.25, 0.25, at_end));
    var out = line_point(select(a, b, at_end), instance.colour);
    out.clip += vec4f(vec2f(2.0, -2.0) * shift / draw.target_size * out.clip.w, 0.0, 0.0);
    out.anchor = anchor;
    return out;
}

@fragment
fn line_fragment(in: LinePoint) -> @location(0) vec4f {
    let in_gap = draw.dash_length > 0.0 && fract(distance(in.clip.xy, in.anchor) / draw.dash_length) > 0.6;
    if in.beyond_section > 0.0 || in_gap || in.colour.a == 0.0 {
        discard;
    }
    return in.colour;
}
