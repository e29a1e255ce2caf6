//! What a built-in returns when it neither succeeds nor fails.
//!
//! An error may hold heap cells, so it must be raised, or made a term, before the machine runs
//! again.

use crate::term::{Atom, Cell, Stored};

/// Boxed, so that a `Result` stays two words.
#[derive(Clone, Debug)]
pub struct Error(Box<ErrorKind>);

#[derive(Clone, Debug)]
pub enum ErrorKind {
    /// `error(name(arguments...), context(Predicate, Message))`. The predicate defaults to the
    /// running one.
    Formal {
        name: Atom,
        arguments: Vec<Cell>,
        predicate: Option<(Atom, usize)>,
        message: Option<String>,
    },
    Ball(Cell),
    Stored(Stored),
    /// An exception on its way, which has already been reported to the debugger.
    Rethrown(Cell),
    Halt(i32),
    /// The interrupt flag cut a nested goal short.
    Interrupted,
    /// The built-in needs input that has not come. No `catch/3` sees this: it is called again when
    /// the run goes on.
    AwaitsInput,
}

impl From<ErrorKind> for Error {
    fn from(kind: ErrorKind) -> Error {
        Error(Box::new(kind))
    }
}

fn word(text: &str) -> Cell {
    Atom::new(text).into()
}

impl Error {
    pub fn kind(&self) -> &ErrorKind {
        &self.0
    }

    /// Throws any term.
    pub fn ball(term: Cell) -> Error {
        ErrorKind::Ball(term).into()
    }

    #[cold]
    pub fn formal(name: &str, arguments: &[Cell]) -> Error {
        ErrorKind::Formal {
            name: Atom::new(name),
            arguments: arguments.to_vec(),
            predicate: None,
            message: None,
        }
        .into()
    }

    pub fn instantiation() -> Error {
        Error::formal("instantiation_error", &[])
    }

    pub fn uninstantiation(culprit: Cell) -> Error {
        Error::formal("uninstantiation_error", &[culprit])
    }

    pub fn type_error(expected: &str, culprit: Cell) -> Error {
        Error::formal("type_error", &[word(expected), culprit])
    }

    /// A type error, or an instantiation error if the dereferenced culprit is a variable.
    pub fn expected(expected: &str, culprit: Cell) -> Error {
        if culprit.is_variable() {
            Error::instantiation()
        } else {
            Error::type_error(expected, culprit)
        }
    }

    pub fn domain(domain: &str, culprit: Cell) -> Error {
        Error::formal("domain_error", &[word(domain), culprit])
    }

    pub fn existence(kind: &str, culprit: Cell) -> Error {
        Error::formal("existence_error", &[word(kind), culprit])
    }

    pub fn permission(action: &str, kind: &str, culprit: Cell) -> Error {
        Error::formal("permission_error", &[word(action), word(kind), culprit])
    }

    pub fn representation(what: &str) -> Error {
        Error::formal("representation_error", &[word(what)])
    }

    pub fn evaluation(what: &str) -> Error {
        Error::formal("evaluation_error", &[word(what)])
    }

    pub fn resource(what: &str) -> Error {
        Error::formal("resource_error", &[word(what)])
    }

    /// A feature of SWI-Prolog that byrdwatch does not have.
    pub fn unsupported(feature: &str) -> Error {
        Error::formal("unsupported", &[word(feature)])
    }

    /// Names the predicate or function in the context term.
    pub fn in_predicate(mut self, name: Atom, arity: usize) -> Error {
        if let ErrorKind::Formal { predicate, .. } = &mut *self.0 {
            *predicate = Some((name, arity));
        }
        self
    }

    /// Adds a message to the context term.
    pub fn with_message(mut self, text: impl Into<String>) -> Error {
        if let ErrorKind::Formal { message, .. } = &mut *self.0 {
            *message = Some(text.into());
        }
        self
    }
}
