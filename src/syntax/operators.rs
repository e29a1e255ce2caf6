//! Operator tables.
//!
//! A definition with priority 0 is kept: in a module's table it hides the operator that the module
//! would inherit.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::term::Atom;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum OperatorKind {
    Xfx,
    Xfy,
    Yfx,
    Fy,
    Fx,
    Xf,
    Yf,
}

/// Where an operator stands. A name has at most one definition for each.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Fixity {
    Prefix,
    Infix,
    Postfix,
}

impl Fixity {
    pub const ALL: [Fixity; 3] = [Fixity::Prefix, Fixity::Infix, Fixity::Postfix];
}

impl OperatorKind {
    pub fn name(self) -> &'static str {
        ["xfx", "xfy", "yfx", "fy", "fx", "xf", "yf"][self as usize]
    }

    pub fn from_name(name: &str) -> Option<OperatorKind> {
        use OperatorKind::*;
        [Xfx, Xfy, Yfx, Fy, Fx, Xf, Yf]
            .into_iter()
            .find(|kind| kind.name() == name)
    }

    pub fn fixity(self) -> Fixity {
        match self {
            OperatorKind::Xfx | OperatorKind::Xfy | OperatorKind::Yfx => Fixity::Infix,
            OperatorKind::Fy | OperatorKind::Fx => Fixity::Prefix,
            OperatorKind::Xf | OperatorKind::Yf => Fixity::Postfix,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Operator {
    pub priority: u16,
    pub kind: OperatorKind,
}

impl Operator {
    /// The highest priority that the left operand may have.
    pub fn left(self) -> u16 {
        self.priority.saturating_sub(u16::from(!matches!(
            self.kind,
            OperatorKind::Yfx | OperatorKind::Yf
        )))
    }

    /// The highest priority that the right operand may have.
    pub fn right(self) -> u16 {
        self.priority.saturating_sub(u16::from(!matches!(
            self.kind,
            OperatorKind::Xfy | OperatorKind::Fy
        )))
    }
}

/// The operators in force for the reader and the writer.
pub trait OperatorLookup {
    /// The nearest definition, even one with priority 0. A chain of tables answers with the first
    /// that has one.
    fn definition(&self, name: Atom, fixity: Fixity) -> Option<Operator>;

    fn operator(&self, name: Atom, fixity: Fixity) -> Option<Operator> {
        self.definition(name, fixity)
            .filter(|operator| operator.priority > 0)
    }

    fn is_operator(&self, name: Atom) -> bool {
        Fixity::ALL
            .into_iter()
            .any(|fixity| self.operator(name, fixity).is_some())
    }
}

#[derive(Clone, Debug, Default)]
pub struct Operators {
    table: IndexMap<Atom, [Option<Operator>; 3], FxBuildHasher>,
}

const STANDARD: &[(u16, OperatorKind, &str)] = &[
    (1200, OperatorKind::Xfx, ":- --> =>"),
    (1200, OperatorKind::Fx, ":- ?-"),
    (
        1150,
        OperatorKind::Fx,
        "dynamic discontiguous initialization meta_predicate module_transparent multifile",
    ),
    (
        1150,
        OperatorKind::Fx,
        "public volatile thread_local thread_initialization table",
    ),
    (1105, OperatorKind::Xfy, "|"),
    (1100, OperatorKind::Xfy, ";"),
    (1050, OperatorKind::Xfy, "-> *->"),
    (1000, OperatorKind::Xfy, ","),
    (900, OperatorKind::Fy, "\\+"),
    (800, OperatorKind::Xfx, ":="),
    (
        700,
        OperatorKind::Xfx,
        "< = =.. =@= \\=@= =:= =< == =\\= > >= @< @=< @> @>= \\= \\== as is >:< :<",
    ),
    (600, OperatorKind::Xfy, ":"),
    (500, OperatorKind::Yfx, "+ - /\\ \\/"),
    (400, OperatorKind::Yfx, "* / // mod rdiv << >> rem div xor"),
    (200, OperatorKind::Xfx, "**"),
    (200, OperatorKind::Xfy, "^"),
    (200, OperatorKind::Fy, "- + \\"),
    (100, OperatorKind::Yfx, "."),
    (1, OperatorKind::Fx, "$"),
];

impl Operators {
    /// The operators that SWI-Prolog starts with.
    pub fn standard() -> Operators {
        let mut operators = Operators::default();
        for (priority, kind, names) in STANDARD {
            names
                .split(' ')
                .for_each(|name| operators.define(Atom::new(name), *priority, *kind));
        }
        operators
    }

    pub fn define(&mut self, name: Atom, priority: u16, kind: OperatorKind) {
        self.table.entry(name).or_default()[kind.fixity() as usize] =
            Some(Operator { priority, kind });
    }

    /// Takes a definition away, so that the next table of a chain counts again.
    pub fn forget(&mut self, name: Atom, fixity: Fixity) {
        if let Some(definitions) = self.table.get_mut(&name) {
            definitions[fixity as usize] = None;
        }
    }

    /// Every definition, those with priority 0 too, in the order in which the names were first
    /// defined.
    pub fn iter(&self) -> impl Iterator<Item = (Atom, Operator)> + '_ {
        self.table.iter().flat_map(|(name, definitions)| {
            definitions
                .iter()
                .flatten()
                .map(|operator| (*name, *operator))
        })
    }
}

impl OperatorLookup for Operators {
    #[inline]
    fn definition(&self, name: Atom, fixity: Fixity) -> Option<Operator> {
        self.table.get(&name)?[fixity as usize]
    }
}

/// A chain of tables, nearest first.
impl<Table: std::ops::Deref<Target = Operators>> OperatorLookup for Vec<Table> {
    fn definition(&self, name: Atom, fixity: Fixity) -> Option<Operator> {
        self.iter().find_map(|table| table.definition(name, fixity))
    }
}
