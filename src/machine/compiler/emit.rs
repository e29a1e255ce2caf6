//! Writes a body's instructions, with the shortcuts in front of the goals that have one.

use super::flatten::{Body, Item};
use super::shortcuts::{shortcut, test};
use super::templates::Layout;
use crate::machine::code::{
    BACKTRACK, Instruction, Last, Passing, PredicateId, Site, SiteKind, Test, UNPLANNED,
    WHOLE_CLAUSE,
};
use crate::machine::database::Database;
use crate::syntax::SpanNode;
use crate::term::{Cell, Heap};

#[derive(Default)]
pub struct Code {
    pub instructions: Vec<Instruction>,
    pub sites: Vec<Site>,
    /// The address of each item's first instruction, and then that of the exit.
    pub item_pcs: Vec<u32>,
    pub unified_arguments: Vec<(u32, Cell)>,
    pub passings: Vec<Passing>,
}

/// An item, with what laying out its terms told.
struct Prepared {
    item: Item,
    arguments: u32,
    shortcut: Option<Instruction>,
    passing: Option<Passing>,
    /// Variables to make first.
    early: Vec<u32>,
}

pub fn emit(
    heap: &Heap,
    database: &mut Database,
    body: &Body,
    layout: &mut Layout,
    arity: usize,
) -> Code {
    if body.items.is_empty() {
        return Code {
            instructions: vec![Instruction::Neck, Instruction::Exit],
            ..Code::default()
        };
    }
    let items: Vec<Prepared> = (0..)
        .zip(&body.items)
        .map(|(index, item)| prepare(heap, layout, index, *item))
        .collect();
    let mut code = Code {
        instructions: vec![Instruction::Neck],
        unified_arguments: unified_arguments(&items, layout, arity),
        ..Code::default()
    };
    let mut labels = vec![0; body.label_count as usize];
    // The first shortcut of the condition that is being written, if it has any.
    let mut condition_shortcut = None;
    for (index, prepared) in items.iter().enumerate() {
        let pc = code.next_pc();
        code.item_pcs.push(pc);
        match prepared.item {
            Item::Goal { module, goal, node } => {
                let arity = heap.arity(goal);
                let predicate = database.intern(module, goal.name(), arity);
                code.add_goal(prepared, predicate, arity as u32, node, condition_shortcut);
            }
            Item::Cut { mark, node } => code.add_cut(
                mark.map_or(WHOLE_CLAUSE, |mark| layout.mark_slot(mark)),
                node,
            ),
            Item::Try { mark, alternative } => {
                code.add_initialisations(&prepared.early);
                condition_shortcut = mark.and_then(|mark| {
                    code.add_condition_shortcuts(&items[index + 1..], mark, alternative)
                });
                code.add_try(mark.map(|mark| layout.mark_slot(mark)), alternative);
            }
            Item::Commit { mark, soft } => {
                condition_shortcut = None;
                code.add_commit(layout.mark_slot(mark), soft);
            }
            Item::Fail => code.instructions.push(Instruction::Fail),
            Item::Jump { label } => code.instructions.push(Instruction::Jump { target: label }),
            Item::Alternative { label } | Item::Join { label } => labels[label as usize] = pc,
        }
    }
    code.item_pcs.push(code.next_pc());
    code.instructions.push(Instruction::Exit);
    let may_give_up_frame = !body.items.iter().any(|item| inspects_frame(heap, item));
    code.resolve(&labels, may_give_up_frame);
    code
}

impl Code {
    fn next_pc(&self) -> u32 {
        self.instructions.len() as u32
    }

    /// The goal's shortcut, if it has one, and its call.
    fn add_goal(
        &mut self,
        prepared: &Prepared,
        predicate: PredicateId,
        arity: u32,
        node: Option<SpanNode>,
        condition_shortcut: Option<u32>,
    ) {
        let pc = self.next_pc();
        let shortcut = prepared
            .shortcut
            .map(|shortcut| aim_test(shortcut, pc + 2, BACKTRACK));
        self.instructions.extend(shortcut);
        self.sites.push(Site {
            kind: SiteKind::Goal,
            pc: self.next_pc(),
            node,
            shortcuts: [shortcut.map(|_| pc), condition_shortcut],
        });
        let passing = self.add_passing(prepared.passing);
        self.instructions.push(Instruction::Call {
            predicate,
            arguments: prepared.arguments,
            arity,
            last: Last::No,
            passing,
        });
    }

    fn add_cut(&mut self, mark: u32, node: Option<SpanNode>) {
        self.sites.push(Site {
            kind: SiteKind::Cut,
            pc: self.next_pc(),
            node,
            shortcuts: [None; 2],
        });
        self.instructions
            .extend([Instruction::Cut { mark }, Instruction::Pruned]);
    }

    fn add_initialisations(&mut self, slots: &[u32]) {
        self.instructions
            .extend(slots.iter().map(|&slot| Instruction::Initialise { slot }));
    }

    fn add_try(&mut self, mark: Option<u32>, alternative: u32) {
        self.instructions.push(match mark {
            Some(mark) => Instruction::TryCondition { mark, alternative },
            None => Instruction::Try { alternative },
        });
    }

    fn add_commit(&mut self, mark: u32, soft: bool) {
        self.instructions.push(if soft {
            Instruction::SoftCommit { mark }
        } else {
            Instruction::Commit { mark }
        });
    }

    fn add_passing(&mut self, passing: Option<Passing>) -> u16 {
        let number = u16::try_from(self.passings.len())
            .ok()
            .filter(|_| passing.is_some())
            .unwrap_or(UNPLANNED);
        self.passings
            .extend(passing.filter(|_| number != UNPLANNED));
        number
    }

    /// A condition made of tests alone is first tried without a choicepoint. Tests change nothing,
    /// so when one declines, the condition simply starts again the long way.
    fn add_condition_shortcuts(
        &mut self,
        condition: &[Prepared],
        mark: u32,
        alternative: u32,
    ) -> Option<u32> {
        let as_test = |prepared: &Prepared| match prepared.shortcut? {
            Instruction::Unify { .. } => Some(test(Test::Unifies, prepared.arguments)),
            shortcut => matches!(shortcut, Instruction::Test { .. }).then_some(shortcut),
        };
        let tests: Vec<Instruction> = condition.iter().map_while(as_test).collect();
        let next = condition[tests.len()].item;
        if !matches!(next, Item::Commit { mark: committed, .. } if committed == mark) {
            return None;
        }
        let (first, count) = (self.next_pc(), tests.len() as u32);
        let long_way = first + 2 * count - 1;
        // The long way is the `TryCondition`, two instructions a goal, and the commit.
        let then = long_way + 2 * count + 2;
        for (shortcut, number) in tests.into_iter().zip(1..) {
            let on_true = if number == count {
                then
            } else {
                self.next_pc() + 2
            };
            self.instructions
                .push(aim_test(shortcut, on_true, alternative));
            self.instructions
                .extend((number < count).then_some(Instruction::Jump {
                    target: long_way | ADDRESS,
                }));
        }
        Some(first)
    }

    /// Turns labels into addresses, and finds the last calls. Jumps only go forwards, so it works
    /// from the end.
    fn resolve(&mut self, labels: &[u32], may_give_up_frame: bool) {
        let exit = self.next_pc() - 1;
        for pc in (0..exit as usize).rev() {
            let through_jump = |address: u32| match self.instructions[address as usize] {
                Instruction::Jump { target } => target,
                _ => address,
            };
            let address = |label: u32| {
                if label & ADDRESS == 0 {
                    labels[label as usize]
                } else {
                    label & !ADDRESS
                }
            };
            self.instructions[pc] = match self.instructions[pc] {
                Instruction::Jump { target } => Instruction::Jump {
                    target: through_jump(address(target)),
                },
                Instruction::Try { alternative } => Instruction::Try {
                    alternative: address(alternative),
                },
                Instruction::TryCondition { mark, alternative } => Instruction::TryCondition {
                    mark,
                    alternative: address(alternative),
                },
                Instruction::Test {
                    test,
                    arguments,
                    on_true,
                    on_false,
                } if on_false != BACKTRACK => Instruction::Test {
                    test,
                    arguments,
                    on_true,
                    on_false: address(on_false),
                },
                Instruction::Call {
                    predicate,
                    arguments,
                    arity,
                    passing,
                    ..
                } => {
                    let last = if may_give_up_frame && through_jump(pc as u32 + 1) == exit {
                        Last::Yes
                    } else {
                        Last::No
                    };
                    Instruction::Call {
                        predicate,
                        arguments,
                        arity,
                        last,
                        passing,
                    }
                }
                other => other,
            };
        }
    }
}

/// Whether a goal asks about its clause's frame, which a last call must then leave in place.
fn inspects_frame(heap: &Heap, item: &Item) -> bool {
    let Item::Goal { goal, .. } = item else {
        return false;
    };
    matches!(
        (goal.name().text(), heap.arity(*goal)),
        ("prolog_current_frame" | "deterministic" | "backtrace", 1)
            | ("get_prolog_backtrace", 2 | 3)
    )
}

/// Set in a jump target that is already an address and not a label.
const ADDRESS: u32 = 1 << 31;

fn aim_test(shortcut: Instruction, on_true: u32, on_false: u32) -> Instruction {
    match shortcut {
        Instruction::Test {
            test, arguments, ..
        } => Instruction::Test {
            test,
            arguments,
            on_true,
            on_false,
        },
        other => other,
    }
}

fn prepare(heap: &Heap, layout: &mut Layout, index: usize, item: Item) -> Prepared {
    let mut prepared = Prepared {
        item,
        arguments: 0,
        shortcut: None,
        passing: None,
        early: Vec::new(),
    };
    match item {
        Item::Try { .. } => prepared.early = layout.make_early(index),
        Item::Goal { goal, .. } => {
            let (arguments, name, arity) = (
                layout.add_arguments(heap, goal),
                goal.name(),
                heap.arity(goal),
            );
            prepared.arguments = arguments as u32;
            prepared.shortcut = shortcut(layout, name, arity, arguments);
            layout.order_for_call(arguments, arity);
            prepared.passing = Passing::plan(
                layout.templates(),
                arguments,
                arity,
                layout.slot_count() as usize,
            );
        }
        _ => {}
    }
    prepared
}

/// The arguments that the body's opening unifications give a value.
fn unified_arguments(items: &[Prepared], layout: &Layout, arity: usize) -> Vec<(u32, Cell)> {
    let sides = items.iter().map_while(|prepared| match prepared.shortcut? {
        Instruction::Unify { variable, other } => Some((
            layout.templates()[variable as usize],
            layout.templates()[other as usize],
        )),
        _ => None,
    });
    let sides = sides.filter(|(variable, other)| variable.index() < arity && !other.is_variable());
    sides
        .map(|(variable, other)| (variable.index() as u32, other))
        .collect()
}
