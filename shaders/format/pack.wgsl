// A texel as the little-endian words of its format. The twin of `src/format/codec.rs`.
//
// Needs: nearest_codes, power_of_two, quantize, shared_exponent, BGRA, BITS, ENCODING
// Needs: ENCODING_SHARED_EXPONENT, ENCODING_UNSIGNED_FLOAT, IS_FLOAT, MASKS, SHIFTS
// Gives: pack

fn pack_shared_exponent(texel: vec4f) -> u32 {
    let exponent = shared_exponent(texel);
    let codes = vec4u(round(texel * power_of_two(24 - exponent)));
    return codes.r | (codes.g << 9u) | (codes.b << 18u) | (u32(exponent.x) << 27u);
}

fn channel_codes(linear: vec4f) -> vec4u {
    if !IS_FLOAT {
        return bitcast<vec4u>(vec4i(nearest_codes(linear)));
    }
    if BITS.x == 32u {
        return bitcast<vec4u>(linear);
    }
    let texel = quantize(linear);
    let halves = vec2u(pack2x16float(texel.rg), pack2x16float(texel.ba)).xxyy >> vec4u(0u, 16u, 0u, 16u);
    if ENCODING == ENCODING_UNSIGNED_FLOAT {
        // These are half floats with no sign and a shorter mantissa.
        return halves >> vec4u(4u, 4u, 5u, 0u);
    }
    return halves;
}

fn pack(linear: vec4f) -> vec4u {
    if ENCODING == ENCODING_SHARED_EXPONENT {
        return vec4u(pack_shared_exponent(quantize(linear)), 0u, 0u, 0u);
    }
    let codes = channel_codes(linear);
    let fields = (select(codes, codes.bgra, BGRA) & MASKS) << SHIFTS;
    if BITS.x == 32u {
        return fields;
    }
    if BITS.x == 16u {
        return vec4u(fields.xz | fields.yw, 0u, 0u);
    }
    return vec4u(fields.x | fields.y | fields.z | fields.w, 0u, 0u, 0u);
}
