//! What the tests share: devices, generators, inputs and the accuracy rule.

mod accuracy;
mod devices;
mod drawn;
mod engines;
mod inputs;
#[path = "../../../examples/shared/pass.rs"]
pub mod pass;
mod probe;
#[cfg(feature = "cli")]
pub mod sandbox;
mod sweep;

pub use self::accuracy::*;
pub use self::devices::*;
pub use self::drawn::*;
pub use self::engines::*;
pub use self::inputs::*;
pub use self::probe::*;
pub use self::sweep::*;

/// Asserts that a result is an error of this variant, whose message holds each given text.
macro_rules! assert_error {
    ($result:expr, $variant:ident $(, $text:expr)* $(,)?) => {
        match $result {
            Err(error @ mipchain::Error::$variant { .. }) => {
                let _message = error.to_string();
                $(assert!(_message.contains($text), "{:?} is not in {_message:?}", $text);)*
            }
            other => panic!("expected {}, got {:?}", stringify!($variant), other.map(|_| "success")),
        }
    };
}
pub(crate) use assert_error;
