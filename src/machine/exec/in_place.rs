//! Runs a goal by its shortcut, without a frame. `code::shortcuts` has an example.
//!
//! Each method that runs one gives the next program counter. A shortcut that declines gives that of
//! the goal's call, and changes nothing.
//!
//! Invariant: where the goal would get a box, the shortcut leaves the machine exactly as the
//! built-in would, down to the event count and the garbage on the heap.

use crate::machine::Counters;
use crate::machine::code::{
    BACKTRACK, Clause, Instruction, Operands, TemplateCell, Test, build, build_compound,
    match_result, unify,
};
use crate::machine::database::Database;
use crate::machine::tracing::Filter;
use crate::term::{Cell, Heap};

pub struct InPlace<'machine> {
    pub heap: &'machine mut Heap,
    pub slots: &'machine mut [Cell],
    pub clause: &'machine Clause,
    pub counters: &'machine mut Counters,
}

impl InPlace<'_> {
    /// For a goal that gets no box. `pc` follows the shortcut.
    #[inline(always)]
    pub fn run(self, shortcut: Instruction, pc: u32) -> u32 {
        let (heap, slots, templates) = (self.heap, self.slots, &*self.clause.templates);
        let succeeded = match shortcut {
            Instruction::Test {
                test,
                arguments,
                on_true,
                on_false,
            } => {
                let Some(holds) = Operands {
                    heap,
                    slots,
                    templates,
                }
                .test(test, arguments as usize) else {
                    return pc;
                };
                self.counters.inferences += 1;
                return if holds { on_true } else { on_false };
            }
            Instruction::Evaluate { arguments } => {
                let Some(value) = evaluate(heap, slots, templates, arguments as usize + 1) else {
                    return pc;
                };
                match_result(heap, slots, templates, templates[arguments as usize], value)
            }
            Instruction::Unify { variable, other } => {
                let (variable, other) = (templates[variable as usize], templates[other as usize]);
                if variable.is_first_occurrence() {
                    slots[variable.index()] = build(heap, slots, templates, other);
                    true
                } else {
                    let value = slots[variable.index()];
                    match_result(heap, slots, templates, other, value)
                }
            }
            Instruction::Argument { arguments } => {
                let Some(value) = argument(heap, slots, templates, arguments as usize) else {
                    return pc;
                };
                match_result(
                    heap,
                    slots,
                    templates,
                    templates[arguments as usize + 2],
                    value,
                )
            }
            _ => return pc,
        };
        self.counters.inferences += 1;
        if succeeded { pc + 1 } else { BACKTRACK }
    }

    /// Whether a filter that selects boxes asks for no event of the goal at `pc`.
    #[inline(always)]
    pub fn is_passed_over(&self, filter: &Filter, database: &Database, pc: u32) -> bool {
        let Instruction::Call { predicate, .. } = self.clause.code[pc as usize].get() else {
            return false;
        };
        self.counters.event + 2 < filter.from_event.min(filter.near_event)
            && filter.up_to_invocation <= self.counters.invocation
            && !database.target(predicate).needs_slow_call()
    }

    /// For a goal whose events are only counted. It declines if the heap would grow past
    /// `heap_alert`, since the built-in then brings a safepoint forward.
    #[inline(always)]
    pub fn run_in_box(
        mut self,
        shortcut: Instruction,
        pc: u32,
        choice_count: usize,
        heap_alert: usize,
    ) -> u32 {
        let succeeded = match shortcut {
            Instruction::Test {
                test,
                arguments,
                on_true,
                on_false,
            } => {
                let condition = (on_false != BACKTRACK).then_some(choice_count);
                return match self.test_in_box(test, arguments, condition, pc, heap_alert) {
                    Some(true) => on_true,
                    Some(false) => on_false,
                    None => pc,
                };
            }
            Instruction::Evaluate { arguments } => self.attempt(
                arguments,
                heap_alert,
                |heap, slots, templates, [result, _]| {
                    evaluate(heap, slots, templates, arguments as usize + 1)
                        .map(|value| unify(heap, result, value))
                },
            ),
            Instruction::Unify { variable, other } => self.attempt(
                variable.min(other),
                heap_alert,
                |heap, _, _, [left, right]| Some(unify(heap, left, right)),
            ),
            Instruction::Argument { arguments } => self.attempt(
                arguments,
                heap_alert,
                |heap, slots, templates, [_, _, result]| {
                    argument(heap, slots, templates, arguments as usize)
                        .map(|value| unify(heap, result, value))
                },
            ),
            _ => None,
        };
        let Some(succeeded) = succeeded else {
            return pc;
        };
        self.count_box();
        if succeeded { pc + 1 } else { BACKTRACK }
    }

    /// `condition` is the height of the choice stack, if the test is the condition of an
    /// if-then-else.
    #[inline(always)]
    fn test_in_box(
        &mut self,
        test: Test,
        arguments: u32,
        condition: Option<usize>,
        pc: u32,
        heap_alert: usize,
    ) -> Option<bool> {
        if let Some(choice_count) = condition {
            // Of several tests, each takes the long way.
            let Instruction::TryCondition { mark, .. } = self.clause.code[pc as usize].get() else {
                return None;
            };
            self.slots[mark as usize] = Cell::count(choice_count);
        }
        let heap_top = self.heap.cells.len();
        let holds = self.test(test, arguments as usize, heap_alert)?;
        self.count_box();
        if condition.is_some() && !holds {
            // The Next port of the other branch.
            self.counters.event += 1;
            self.heap.cells.truncate(heap_top);
        }
        Some(holds)
    }

    #[inline(always)]
    fn count_box(&mut self) {
        self.counters.inferences += 1;
        self.counters.invocation += 1;
        self.counters.event += 2;
    }

    #[inline(always)]
    fn test(&mut self, test: Test, arguments: usize, heap_alert: usize) -> Option<bool> {
        let (heap, slots, templates) = (&mut *self.heap, &mut *self.slots, &*self.clause.templates);
        let holds = Operands {
            heap,
            slots,
            templates,
        }
        .test(test, arguments)?;
        let (heap_top, serial) = (heap.cells.len(), heap.next_serial);
        if test.takes_compounds() {
            for template in templates[arguments..arguments + 2]
                .iter()
                .filter(|template| template.owns_cells())
            {
                build_compound(heap, slots, templates, *template);
            }
        }
        if heap.cells.len() > heap_alert {
            heap.cells.truncate(heap_top);
            heap.next_serial = serial;
            return None;
        }
        Some(holds)
    }

    /// Builds the arguments and runs `goal` on them.
    #[inline(always)]
    fn attempt<const ARITY: usize>(
        &mut self,
        arguments: u32,
        heap_alert: usize,
        goal: impl FnOnce(&mut Heap, &[Cell], &[Cell], [Cell; ARITY]) -> Option<bool>,
    ) -> Option<bool> {
        let (heap, slots, templates) = (&mut *self.heap, &mut *self.slots, &*self.clause.templates);
        let (heap_top, trail_top, serial) = (heap.cells.len(), heap.trail.len(), heap.next_serial);
        let mut values = *templates[arguments as usize..].first_chunk::<ARITY>()?;
        for value in &mut values {
            *value = build(heap, slots, templates, *value);
        }
        let succeeded = goal(heap, slots, templates, values).filter(|_| {
            heap.woken.is_empty()
                && heap.occurs_violation.is_none()
                && heap.cells.len() <= heap_alert
        });
        if succeeded != Some(true) {
            heap.undo_to(trail_top);
        }
        if succeeded.is_none() {
            std::hint::cold_path();
            heap.cells.truncate(heap_top);
            heap.woken.clear();
            (heap.next_serial, heap.occurs_violation) = (serial, None);
        }
        succeeded
    }
}

#[inline(always)]
fn evaluate(
    heap: &mut Heap,
    slots: &[Cell],
    templates: &[Cell],
    expression: usize,
) -> Option<Cell> {
    let operands = Operands {
        heap,
        slots,
        templates,
    };
    match operands.integer(templates[expression]) {
        Some(value) => Some(heap.integer(value)),
        None => evaluate_blob(heap, slots, templates, templates[expression]),
    }
}

#[inline(never)]
fn evaluate_blob(
    heap: &mut Heap,
    slots: &[Cell],
    templates: &[Cell],
    expression: Cell,
) -> Option<Cell> {
    let operands = Operands {
        heap,
        slots,
        templates,
    };
    match operands.float(expression) {
        Some(value) => Some(heap.float(value)),
        None => operands
            .big_integer(expression)
            .map(|value| heap.number(&value)),
    }
}

/// The argument that `arg/3` selects, when its first two arguments settle that.
#[inline(always)]
fn argument(heap: &Heap, slots: &[Cell], templates: &[Cell], arguments: usize) -> Option<Cell> {
    let operands = Operands {
        heap,
        slots,
        templates,
    };
    let position = usize::try_from(operands.value(templates[arguments]).as_small()? - 1).ok()?;
    heap.raw_args(operands.value(templates[arguments + 1]))
        .get(position)
        .copied()
}
