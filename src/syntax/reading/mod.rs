//! Text to terms: `lexer` makes tokens, `parser` makes terms and their spans, and `diagnose`
//! improves on a syntax error. `read` has the entry points.

mod diagnose;
mod lexer;
mod number;
mod one_line;
mod options;
mod parser;
mod positions;
mod read;
mod result;

pub use diagnose::looks_like_perl;
pub use lexer::{clause_end, comments};
pub use number::parse_number;
pub use one_line::on_one_line;
pub use options::{QuoteStyle, ReadOptions};
pub use positions::subterm_positions;
pub use read::{read_first, read_term, read_whole};
pub use result::{Read, VariableName};
