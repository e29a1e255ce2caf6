//! Text to terms: `lexer` makes tokens, `parser` makes terms and their spans, and `diagnose`
//! improves on a syntax error. `read` has the entry points.

mod diagnose;
mod lexer;
mod number;
mod one_line;
mod parser;
mod positions;
mod read;

pub use diagnose::looks_like_perl;
pub use lexer::{clause_end, comments};
pub use number::parse_number;
pub use one_line::on_one_line;
pub use positions::subterm_positions;
pub use read::{QuoteStyle, Read, ReadOptions, VariableName, read_first, read_term, read_whole};
