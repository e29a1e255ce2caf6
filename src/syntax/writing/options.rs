//! How a term is written. The default is `write_term/2` with no options.

use crate::syntax::Escapes;
use crate::term::Cell;

/// Gives the text of some subterms. It is offered dereferenced cells.
pub type TextFor<'a> = &'a dyn Fn(Cell) -> Option<String>;

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Spacing {
    /// `f(a,b)`
    #[default]
    Standard,
    /// `f(a, b)`
    NextArgument,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum ListStyle {
    /// `[a]`
    #[default]
    Brackets,
    /// `.(a,[])`
    Dots,
    /// `'[|]'(a,[])`
    Compound,
}

/// What follows an attributed variable.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum AttributeStyle {
    #[default]
    Ignore,
    /// `{...}`
    Dots,
    /// `{att(Module,Value,More)}`
    Write,
}

#[derive(Clone, Copy)]
pub struct WriteOptions<'a> {
    pub quoted: bool,
    pub ignore_ops: bool,
    /// `'$VAR'(N)` is written as a variable's name.
    pub numbervars: bool,
    /// Deeper subterms and later list items become `...`. 0 is no limit.
    pub max_depth: usize,
    /// The output stops after this many characters and ends in [`crate::syntax::ELLIPSIS`]; the
    /// rest is not visited.
    pub max_length: Option<usize>,
    pub spacing: Spacing,
    /// A cyclic term is written as `@(Template,Substitutions)` unless depth or length is limited.
    /// With this set, it is so even then, at the cost of a walk over the whole term.
    pub cycles: bool,
    /// A term with a higher priority gets parentheses.
    pub priority: u16,
    pub escapes: Escapes,
    /// With `quoted`, an atom that has a character above this one is quoted.
    pub quote_above: char,
    /// The term goes on a text that ends in this character, and is an operand if `priority` is
    /// below 999.
    pub partial: Option<char>,
    pub lists: ListStyle,
    /// `{a}` rather than `{}(a)`.
    pub braces: bool,
    pub attributes: AttributeStyle,
    /// Names unbound variables. The others are written as `_123`.
    pub variable_name: Option<TextFor<'a>>,
    /// Supplies the text of subterms other than variables.
    pub portray: Option<TextFor<'a>>,
}

impl Default for WriteOptions<'_> {
    fn default() -> Self {
        WriteOptions {
            quoted: false,
            ignore_ops: false,
            numbervars: false,
            max_depth: 0,
            max_length: None,
            spacing: Spacing::Standard,
            cycles: false,
            priority: 1200,
            escapes: Escapes::Hexadecimal,
            quote_above: char::MAX,
            partial: None,
            lists: ListStyle::Brackets,
            braces: true,
            attributes: AttributeStyle::Ignore,
            variable_name: None,
            portray: None,
        }
    }
}

impl WriteOptions<'_> {
    /// As `write/1`.
    pub fn plain() -> Self {
        WriteOptions {
            numbervars: true,
            ..WriteOptions::default()
        }
    }

    /// As `writeq/1`.
    pub fn quoted() -> Self {
        WriteOptions {
            quoted: true,
            ..WriteOptions::plain()
        }
    }

    /// As `write_canonical/1`, but for the names of variables.
    pub fn canonical() -> Self {
        WriteOptions {
            quoted: true,
            ignore_ops: true,
            braces: false,
            ..WriteOptions::default()
        }
    }
}
