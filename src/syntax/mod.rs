//! Prolog text in SWI-Prolog 9's syntax: `reading` and `writing`, and what both need.
//!
//! Invariants:
//! - This layer knows terms and nothing of the machine.
//! - Neither the parser nor the writer recurses on the Rust stack, so depth is bounded by memory
//!   alone.
//! - What the writer prints with `quoted`, the parser reads back as the same term.

pub mod characters;
mod decode;
mod error;
mod operators;
mod quote;
mod reading;
mod source;
mod span;
mod writing;

pub use decode::{Decoded, Encoding, LineEnd, decode};
pub use error::{SyntaxError, SyntaxErrorKind};
pub use operators::{Fixity, Operator, OperatorKind, OperatorLookup, Operators};
pub use quote::{Escapes, atom_needs_quotes, quote, quoted_atom};
pub use reading::{
    QuoteStyle, Read, ReadOptions, VariableName, clause_end, comments, looks_like_perl,
    on_one_line, parse_number, read_first, read_term, read_whole, subterm_positions,
};
pub use source::SourceText;
pub use span::{Span, SpanNode, SpanTree};
pub use writing::{
    AttributeStyle, ELLIPSIS, ListStyle, Spacing, TextFor, WriteOptions, Written, format_float,
    format_number, format_number_start, numbered_variable_name, write_marked, write_term,
};
