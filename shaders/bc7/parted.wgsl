// Mode 1 of BC7: an opaque block in two parts, with a line for each.
//
// Needs: anchored, cloud_of, fit_line, plane_bits, plane_dot, plane_product, with_field
// Needs: with_indices, Grid, Plane, Planes, Written
// Gives: mode_1

// The format's 64 ways to part a block: a bit for each texel of the second part, and above those
// the number of that part's anchor.
const partitions = array<u32, 64>(
    0xfccccu, 0xf8888u, 0xfeeeeu, 0xfecc8u, 0xfc880u, 0xffeecu, 0xffec8u, 0xfec80u,
    0xfc800u, 0xfffecu, 0xffe80u, 0xfe800u, 0xfffe8u, 0xfff00u, 0xffff0u, 0xff000u,
    0xff710u, 0x2008eu, 0x87100u, 0x208ceu, 0x2008cu, 0x87310u, 0x83100u, 0xf8cceu,
    0x2088cu, 0x83110u, 0x26666u, 0x2366cu, 0x817e8u, 0x80ff0u, 0x2718eu, 0x2399cu,
    0xfaaaau, 0xff0f0u, 0x65a5au, 0x833ccu, 0x23c3cu, 0x855aau, 0xf9696u, 0xfa55au,
    0x273ceu, 0x813c8u, 0x2324cu, 0x23bdcu, 0x26996u, 0xfc33cu, 0xf9966u, 0x60660u,
    0x60272u, 0x204e4u, 0x64e40u, 0x82720u, 0xfc936u, 0xf936cu, 0x239c6u, 0x2639cu,
    0xf9336u, 0xf9cc6u, 0xf817eu, 0xfe718u, 0xfccf0u, 0x20fccu, 0x27744u, 0xfee22u,
);

// The number of the partition that is most like a mask or its opposite, above its table entry.
fn nearest_partition(mask: Plane) -> u32 {
    let rows = plane_bits(mask, 1u);
    let bits = rows.x | (rows.y << 8u);
    var nearest = 0xffffffffu;
    for (var number = 0u; number < 64u; number++) {
        let entry = partitions[number];
        let differences = countOneBits((entry ^ bits) & 0xffffu);
        nearest = min(nearest, (min(differences, 16u - differences) << 26u) | (number << 20u) | entry);
    }
    return nearest & 0x3ffffffu;
}

fn mask_of(bits: u32) -> Plane {
    let row = vec4u(bits) >> vec4u(0u, 1u, 2u, 3u);
    let one = vec4u(1u);
    return Plane(vec4f(row & one), vec4f((row >> vec4u(4u)) & one), vec4f((row >> vec4u(8u)) & one), vec4f((row >> vec4u(12u)) & one));
}

// The parts follow `wanted` as nearly as the format allows.
fn mode_1(texels: Planes, wanted: Plane) -> Written {
    let chosen = nearest_partition(wanted);
    let anchor = (chosen >> 16u) & 15u;
    var block = vec4u(2u | ((chosen >> 20u) << 2u), 0u, 0u, 0u);
    var indices = vec2u(0u);
    var error = 0.0;
    for (var part = 0u; part < 2u; part++) {
        let mask = mask_of(select(~chosen, chosen, part == 1u));
        // Both ends share one lowest bit.
        let grid = Grid(vec4f(127.0), 7.0, 9u);
        let fitted = fit_line(cloud_of(texels, mask, vec4f(1.0, 1.0, 1.0, 0.0)), grid);
        let line = anchored(fitted, plane_dot(fitted.places, mask_of(1u << (anchor * part))), 7.0);
        let pairs = (vec3u(line.first.rgb) >> vec3u(1u)) | ((vec3u(line.second.rgb) >> vec3u(1u)) << vec3u(6u));
        block = with_field(block, 8u + 12u * part, pairs.r);
        block = with_field(block, 32u + 12u * part, pairs.g);
        block = with_field(block, 56u + 12u * part, pairs.b);
        block = with_field(block, 80u + part, u32(line.first.r) & 1u);
        indices |= plane_bits(plane_product(line.places, mask), 3u);
        error += line.error;
    }
    return Written(with_indices(block, 82u, indices, 3u, anchor), error);
}
