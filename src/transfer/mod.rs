//! The calls that submit their own work. They sit above the generator, which only records.

mod add_mips;
mod read_back;

pub use self::add_mips::{AddedMips, Ineligible};
