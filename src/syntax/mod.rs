//! Prolog text: lexer, parser, operators and writer.

mod source;
mod span;

pub use source::SourceText;
pub use span::{Span, SpanNode, SpanTree};
