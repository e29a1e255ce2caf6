//! The source breakpoints that a program sets with `library(prolog_breakpoints)`.
//!
//! Invariant: a break instruction is never taken out again, since checkpoints and the user's own
//! breakpoints share it. One that is not in the table here is passed over.

use std::rc::Rc;

use crate::atom;
use crate::builtins::{arguments, text};
use crate::debugger::runtime::callback::{self};
use crate::machine::{BuiltinTable, Clause, Error, Machine, Site, Solved};
use crate::syntax::SourceText;
use crate::term::{Atom, Cell};

pub const BUILTINS: BuiltinTable = &[
    ("$set_breakpoint", 4, set_breakpoint),
    ("$delete_breakpoint", 1, delete_breakpoint),
    ("$set_breakpoint_condition", 2, set_condition),
    ("$breakpoint_property", 2, breakpoint_property),
];

#[derive(Clone)]
pub struct SourceBreak {
    pub id: usize,
    pub clause: Rc<Clause>,
    pub site: Site,
    /// A goal over the clause's variables, or empty.
    pub condition: String,
    pub enabled: bool,
    pub hit_count: u64,
}

#[derive(Clone, Default)]
struct Table {
    breaks: Vec<SourceBreak>,
    last_id: usize,
}

pub fn all(machine: &Machine) -> &[SourceBreak] {
    machine.state::<Table>().map_or(&[], |table| &table.breaks)
}

pub fn edit(machine: &mut Machine, id: usize, edit: impl FnOnce(&mut SourceBreak)) {
    machine
        .state_mut::<Table>()
        .breaks
        .iter_mut()
        .find(|set| set.id == id)
        .map(edit);
}

pub fn remove(machine: &mut Machine, id: usize) {
    machine
        .state_mut::<Table>()
        .breaks
        .retain(|set| set.id != id);
}

fn numbered(machine: &Machine, id: Cell) -> Result<SourceBreak, Error> {
    let number = arguments::natural(&machine.heap, id)?;
    all(machine)
        .iter()
        .find(|set| set.id == number)
        .cloned()
        .ok_or_else(|| Error::existence("breakpoint", id))
}

impl SourceBreak {
    /// Its file, and its range of bytes there.
    fn place(&self) -> Option<(&SourceText, std::ops::Range<usize>)> {
        Some((
            &self.clause.origin.as_ref()?.source,
            self.clause.span_of(&self.site)?.range(),
        ))
    }

    fn announce(&self, machine: &mut Machine, what: &str) {
        let Some((source, range)) = self.place() else {
            return;
        };
        let clauses = machine.database[self.clause.predicate].clause_list();
        let number = clauses.and_then(|clauses| clauses.number_of(&self.clause));
        let clause = number.map_or("an erased clause".into(), |number| {
            format!("clause {number}")
        });
        let (predicate, line) = (
            callback::qualified_name(machine, self.clause.predicate),
            source.line_of(range.start as u32),
        );
        callback::inform(
            machine,
            &format!(
                "{what} {} in {clause} of {predicate} at {}:{line}",
                self.id, source.name
            ),
        );
    }
}

/// The first site of a file that is on this line, or runs over it, and ends after this character.
fn site_at(
    machine: &Machine,
    file: &str,
    line: usize,
    character: usize,
) -> Option<(Rc<Clause>, Site)> {
    let clauses = machine
        .database
        .ids()
        .flat_map(|id| machine.database[id].clauses());
    let on_line = clauses.filter_map(|clause| {
        let origin = clause
            .origin
            .as_ref()
            .filter(|origin| origin.source.name == file)?;
        let source = &origin.source;
        (source.line_of(origin.span.start)..=source.line_of(origin.span.end))
            .contains(&line)
            .then_some(())?;
        let offset = source
            .text
            .char_indices()
            .nth(character)
            .map_or(source.text.len(), |(offset, _)| offset);
        let offset = if source.line_of(offset as u32) == line {
            offset
        } else {
            source.line_start(line)
        };
        let site = clause.sites().find(|site| {
            clause
                .span_of(site)
                .is_some_and(|span| span.end as usize > offset)
        })?;
        Some((origin.span.start, clause.clone(), site))
    });
    on_line
        .min_by_key(|(start, ..)| *start)
        .map(|(_, clause, site)| (clause, site))
}

/// `'$set_breakpoint'(+AbsoluteFile, +Line, +Character, -Id)`
fn set_breakpoint(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let (file, line) = (
        arguments::atom(&machine.heap, terms[0])?,
        arguments::natural(&machine.heap, terms[1])?,
    );
    let Some((clause, site)) = site_at(
        machine,
        file.text(),
        line,
        arguments::natural(&machine.heap, terms[2])?,
    ) else {
        callback::warn(
            machine,
            &format!("There is no clause for a breakpoint at {file}:{line}"),
        );
        return Ok(false);
    };
    machine.set_break(&clause, site.pc);
    let table = machine.state_mut::<Table>();
    let known = table
        .breaks
        .iter()
        .find(|set| set.clause.id == clause.id && set.site.pc == site.pc)
        .cloned();
    let set = known.unwrap_or_else(|| {
        table.last_id += 1;
        let set = SourceBreak {
            id: table.last_id,
            clause,
            site,
            condition: String::new(),
            enabled: true,
            hit_count: 0,
        };
        table.breaks.push(set.clone());
        set
    });
    set.announce(machine, "Breakpoint");
    Ok(machine.heap.unify(terms[3], Cell::count(set.id)) && machine.stop_on_exit()?)
}

fn delete_breakpoint(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let set = numbered(machine, terms[0])?;
    remove(machine, set.id);
    set.announce(machine, "Deleted breakpoint");
    machine.stop_on_exit()
}

fn set_condition(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let (id, condition) = (
        numbered(machine, terms[0])?.id,
        text::required(&machine.heap, terms[1])?.into_owned(),
    );
    edit(machine, id, |set| set.condition = condition);
    Ok(true)
}

fn breakpoint_property(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let mut pairs = Vec::new();
    for set in all(machine).to_vec() {
        let Some((source, range)) = set.place() else {
            continue;
        };
        let characters =
            |range: std::ops::Range<usize>| Cell::count(source.text[range].chars().count());
        let clause = machine.database.reference(&set.clause);
        let heap = &mut machine.heap;
        let mut properties = vec![
            heap.compound(atom!("file"), &[Atom::new(&source.name).into()]),
            heap.compound(
                atom!("line_count"),
                &[Cell::count(source.line_of(range.start as u32))],
            ),
            heap.compound(
                atom!("character_range"),
                &[characters(0..range.start), characters(range.clone())],
            ),
            heap.compound(atom!("clause"), &[clause]),
        ];
        if !set.condition.is_empty() {
            let condition = heap.string(&set.condition);
            properties.push(heap.compound(atom!("condition"), &[condition]));
        }
        pairs.extend(
            properties
                .into_iter()
                .map(|property| heap.compound(Atom::MINUS, &[Cell::count(set.id), property])),
        );
    }
    let wanted = machine.heap.compound(Atom::MINUS, terms);
    machine.unify_each(wanted, &pairs)
}
