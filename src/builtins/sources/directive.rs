//! Which directive is running, and in which file.

use std::rc::Rc;

use super::Sources;
use crate::atom;
use crate::machine::Machine;
use crate::syntax::{SourceText, Span};
use crate::term::{Atom, Cell};

/// A directive, or the `initialization/1` goal that it has left.
#[derive(Clone)]
pub struct Directive {
    pub source: Rc<SourceText>,
    pub span: Span,
    /// The file whose loading runs it.
    pub(in crate::builtins) owner: Atom,
}

impl PartialEq for Directive {
    fn eq(&self, other: &Directive) -> bool {
        self.source.name == other.source.name && self.span == other.span
    }
}

/// The directive that `at(File, Start, End)` stands for.
pub fn directive_at(machine: &Machine, place: Cell) -> Option<Directive> {
    let [file, start, end] = machine.heap.matching(place, atom!("at"))?;
    let file = machine.state::<Sources>()?.files.get(&file.as_atom()?)?;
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
