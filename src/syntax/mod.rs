//! Prolog text in SWI-Prolog 9's syntax: decoding, lexer, parser, operators and writer.
//!
//! Invariants:
//! - This layer knows terms and nothing of the machine.
//! - Neither the parser nor the writer recurses on the Rust stack, so depth is bounded by memory
//!   alone.
//! - What the writer prints with `quoted`, the parser reads back as the same term.

pub mod characters;
mod decode;
mod diagnose;
mod error;
mod lexer;
mod number;
mod one_line;
mod operators;
mod parser;
mod positions;
mod quote;
mod read;
mod source;
mod span;
mod write_options;
mod writer;

pub use decode::{Decoded, Encoding, LineEnd, decode};
pub use diagnose::looks_like_perl;
pub use error::{SyntaxError, SyntaxErrorKind};
pub use lexer::{clause_end, comments};
pub use number::{format_float, format_number, format_number_start, parse_number};
pub use one_line::on_one_line;
pub use operators::{Fixity, Operator, OperatorKind, OperatorLookup, Operators};
pub use positions::subterm_positions;
pub use quote::{Escapes, atom_needs_quotes, quote, quoted_atom};
pub use read::{QuoteStyle, Read, ReadOptions, VariableName, read_first, read_term, read_whole};
pub use source::SourceText;
pub use span::{Span, SpanNode, SpanTree};
pub use write_options::{AttributeStyle, ListStyle, Spacing, TextFor, WriteOptions};
pub use writer::{ELLIPSIS, Written, numbered_variable_name, write_marked, write_term};
