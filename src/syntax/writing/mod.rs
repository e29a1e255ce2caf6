//! Terms to text, as `write_term/2` and its options have it.

mod number;
mod options;
mod writer;

pub use number::{format_float, format_number, format_number_start};
pub use options::{AttributeStyle, ListStyle, Spacing, TextFor, WriteOptions};
pub use writer::{ELLIPSIS, Written, numbered_variable_name, write_marked, write_term};
