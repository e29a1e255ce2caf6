//! Which directive is running, and what a reload is to leave out.

use std::rc::Rc;

use super::Loader;
use crate::atom;
use crate::machine::{BuiltinTable, Machine, Solved};
use crate::syntax::{SourceText, Span};
use crate::term::{Atom, Cell};

pub const BUILTINS: BuiltinTable = &[("$is_given_up", 1, is_given_up)];

/// How a reload differs from an ordinary load.
#[derive(Clone, Default)]
pub struct Exceptions {
    /// The directives that are not to run.
    pub given_up: Vec<Directive>,
    /// The texts to take in place of what is on disk.
    pub texts: Vec<Rc<SourceText>>,
}

/// A directive, or the `initialization/1` goal that it has left.
#[derive(Clone)]
pub struct Directive {
    pub source: Rc<SourceText>,
    pub span: Span,
    /// The file whose loading runs it.
    pub(super) owner: Atom,
}

impl PartialEq for Directive {
    fn eq(&self, other: &Directive) -> bool {
        self.source.name == other.source.name && self.span == other.span
    }
}

/// The directive that `at(File, Start, End)` stands for.
fn directive_at(machine: &Machine, place: Cell) -> Option<Directive> {
    let [file, start, end] = machine.heap.matching(place, atom!("at"))?;
    let file = machine.state::<Loader>()?.files.get(&file.as_atom()?)?;
    let span = Span::new(start.as_small()? as usize, end.as_small()? as usize);
    Some(Directive {
        source: file.source.clone(),
        span,
        owner: file.owner(),
    })
}

/// The innermost directive that is running in the newest load. The frames of `library/loading.pl`
/// hold its place.
pub fn running_directive(machine: &Machine) -> Option<Directive> {
    let frames = machine.ancestors().map(|activation| {
        (
            activation.frame,
            machine.definition_of(activation.frame).name,
        )
    });
    let (frame, _) = frames
        .take_while(|(_, name)| *name != atom!("$reload_program"))
        .find(|(_, name)| *name == atom!("$run_directive") || *name == atom!("$directive"))?;
    directive_at(machine, *machine.arguments_of(frame).last()?)
}

pub fn set_exceptions(machine: &mut Machine, exceptions: Option<Exceptions>) {
    machine.state_mut::<Loader>().exceptions = exceptions;
}

fn is_given_up(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let given_up = machine
        .state::<Loader>()
        .and_then(|loader| loader.exceptions.as_ref())
        .map_or(&[][..], |exceptions| &exceptions.given_up);
    Ok(!given_up.is_empty()
        && directive_at(machine, terms[0]).is_some_and(|found| given_up.contains(&found)))
}
