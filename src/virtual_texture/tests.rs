//! Validates the WGSL of every variant, in every stage that can use it.

use super::VirtualOptions;
use super::bindings::declarations;
use crate::generate::tests::compilers::{export_member, translate};
use crate::stream::Feedback;
use crate::{SamplerState, wgsl};

#[test]
fn every_shader_validates_and_translates() {
    let wrapped = SamplerState::default().with_address_mode(wgpu::AddressMode::MirrorRepeat);
    let color = VirtualOptions::new(0).with_sampler(wrapped.with_anisotropy(4));
    let heights = VirtualOptions::new(0).with_wgsl_name("terrain");
    for feedback in [Feedback::Inline, Feedback::Off, Feedback::Pass] {
        let source = format!(
            "{}{}{}
            @group(0) @binding(2) var<uniform> point: vec4f;
            @group(0) @binding(3) var<storage, read_write> result: vec4f;
            @vertex fn vertex() -> @builtin(position) vec4f {{
                return mipchain_virtual_feedback_position(point + terrain_level_2d(point.xy, 1.0));
            }}
            @fragment fn fragment(@builtin(position) p: vec4f) -> @location(0) vec4u {{
                let color = mipchain_virtual_2d(p.xy, 0.0) + terrain_at_2d(vec2i(point.xy), p.xy, 0.0);
                return mipchain_virtual_feedback_output() + vec4u(color * terrain_shown_lod());
            }}
            @compute @workgroup_size(1) fn compute() {{
                result = mipchain_virtual_grad_2d(point.xy, point.zw, mipchain_virtual_size(), 0.0);
            }}",
            wgsl::library(),
            declarations(&color, true, feedback, 1),
            declarations(&heights, false, feedback, 2),
        );
        export_member(&format!("virtual {feedback:?}"), &source);
        translate(&source, naga::back::glsl::Version::new_gles(320))
            .unwrap_or_else(|error| panic!("{feedback:?}: {error}"));
    }
}
