//! What constraints and tabling add to a view: a remark at a port, and the Tables pane.

use crate::builtins::tabling::view as tables;
use crate::builtins::tabling::view::{CallStatus, TableSummary};
use crate::debugger::inspect::Inspector;
use crate::debugger::runtime::event::Event;
use crate::machine::Port;
use crate::protocol::{TableRow, Viewport, Window};
use crate::syntax::numbered_variable_name;
use crate::term::{Atom, Cell};

const NAME_WIDTH: usize = 40;

impl Inspector<'_> {
    /// What a tabled call is about to do, or why a constraint has just failed. Empty at any other
    /// event.
    pub(super) fn solver_note(&mut self) -> String {
        match self.event {
            Event::Port(Port::Call) => {
                match tables::call_status(self.machine, self.machine.current_frame()) {
                    Some(CallStatus::New) => "starts a table".into(),
                    Some(CallStatus::Waiting) => "waits for its table".into(),
                    Some(CallStatus::Answered(_)) => "answered from the table".into(),
                    None => String::new(),
                }
            }
            Event::Port(Port::Fail) => {
                self.emptied_variable()
                    .map_or_else(String::new, |variable| {
                        format!(
                            "no value left for {}",
                            self.term_of_frame(self.machine.current_frame(), variable, NAME_WIDTH)
                        )
                    })
            }
            _ => String::new(),
        }
    }

    pub(super) fn tables_window(&mut self, viewport: &Viewport, width: usize) -> Window<TableRow> {
        let (wanted, mut total, mut rows) = (&viewport.tables, 0, Vec::new());
        for table in tables::summaries(self.machine) {
            let length = 1 + if viewport.unfolded_tables.contains(&table.id) {
                table.answer_count
            } else {
                0
            };
            rows.extend(
                (wanted.start.max(total)..wanted.end.min(total + length))
                    .map(|row| (table, row - total)),
            );
            total += length;
        }
        let first = wanted.start;
        Window::build(total, wanted, |row| {
            self.table_row(
                rows[row - first].0,
                rows[row - first].1.checked_sub(1),
                width,
            )
        })
    }

    fn table_row(&mut self, table: TableSummary, answer: Option<usize>, width: usize) -> TableRow {
        let qualified = tables::goal_of(self.machine, table.id, answer).unwrap_or(Cell::NIL);
        let goal = match self.machine.heap.strip_module(qualified, Atom::USER) {
            (Atom::USER, plain) => plain,
            _ => qualified,
        };
        // A table's variables are its own, and none of the run's.
        let names = (0..).map(|rank| Atom::new(&format!("_{}", numbered_variable_name(rank))));
        let variables = self.machine.heap.variables(goal).into_iter().take(width);
        self.typed_names = variables.map(Cell::serial).zip(names).collect();
        let text = self.term(goal, width);
        let state = if table.is_complete {
            "complete"
        } else {
            "open"
        };
        let plural = if table.answer_count == 1 { "" } else { "s" };
        let status = answer
            .is_none()
            .then(|| format!("{state}, {} answer{plural}", table.answer_count));
        TableRow {
            table: table.id,
            text,
            status,
        }
    }
}
