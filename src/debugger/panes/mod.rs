//! Builds a [`View`]. Each pane costs what the viewport shows of it.

mod bindings;
mod choices;
mod gutter;
mod remainder;
mod solver;
mod stack;

pub use choices::{Pruned, UNDONE_IN_PASSING};
pub use stack::Stack;

use super::Debugger;
use super::driver::Event;
use super::scene::Scene;
use super::trace::port_of;
use super::view::{Place, Port, Selection, State, Stop, View, Viewport};
use crate::machine::{Activation, ChoiceKind, NO_PC, Port as MachinePort};
use crate::term::{Atom, Cell};

/// No pane is narrower than this.
const LEAST_WIDTH: usize = 20;

impl Scene<'_> {
    /// Whether the event happens inside the current frame's clause, and not at its box.
    pub fn is_inside_clause(&self) -> bool {
        use MachinePort::{Break, Commit, Cut, Next, Pruned, Unify};
        matches!(
            self.event,
            Event::Port(Unify | Next { .. } | Cut { .. } | Pruned | Commit { .. } | Break)
        )
    }

    /// The frame whose goal stands for the event.
    pub fn event_frame(&self) -> usize {
        let frame = self.machine.current_frame();
        if matches!(
            self.event,
            Event::Port(MachinePort::Block | MachinePort::Unblock)
        ) {
            return frame;
        }
        self.shown_frame(frame).unwrap_or(frame)
    }

    /// The goal that the event is about.
    pub fn port_term(&mut self) -> Cell {
        let frame = self.event_frame();
        let (heap, arguments) = (&self.machine.heap, self.machine.arguments_of(frame));
        match (self.event, arguments) {
            (Event::Port(MachinePort::Block | MachinePort::Unblock), [_, goal]) => {
                match heap.strip_module(*goal, Atom::USER) {
                    (Atom::USER, plain) => plain,
                    _ => *goal,
                }
            }
            // A control construct of the query has no goal around it.
            (_, [whole, ..]) if !self.is_shown(frame) && self.is_inside_clause() => *whole,
            _ => self.goal_term(frame),
        }
    }

    fn is_over(&self) -> bool {
        matches!(self.event, Event::Answer { .. } | Event::Ended(_))
            || self.machine.query_depth() == 0
    }

    /// The subgoal, head, cut or alternative that the event is at.
    pub fn event_place(&mut self) -> Option<Place> {
        let current = self.machine.current();
        match self.event {
            _ if self.is_over() => None,
            Event::Port(MachinePort::Next { .. }) => {
                let choice = *self.machine.choices().last()?;
                self.choice_place(&choice)
            }
            Event::Port(MachinePort::Cut { .. } | MachinePort::Break) => {
                let site = self
                    .machine
                    .clause_of(current.frame)?
                    .site_from(current.pc)?;
                self.place_in(current.frame, &site)
            }
            _ if self.is_inside_clause() => self.activation_place(current),
            _ => self.call_place(current.frame),
        }
    }

    /// The frame itself if it stands in a shown clause, or else its nearest ancestor that does.
    fn holder_of(&self, activation: Activation) -> Activation {
        let query = Activation {
            frame: self.machine.query_frame(),
            pc: NO_PC,
        };
        match self.shown_clause(activation.frame) {
            Some(_) if activation.pc != NO_PC => activation,
            _ => self
                .caller_of(activation.frame)
                .map_or(query, |(caller, _)| caller),
        }
    }

    /// The frame whose clause holds the place of the event.
    pub fn event_activation(&self) -> Activation {
        let current = self.machine.current();
        match self.is_inside_clause() {
            _ if self.is_over() => Activation {
                frame: self.machine.query_frame(),
                pc: NO_PC,
            },
            true => self.holder_of(current),
            false => self.holder_of(Activation {
                pc: NO_PC,
                ..current
            }),
        }
    }

    /// The port as `prolog_trace_interception/4` gets it.
    fn hook_port(&mut self, width: usize) -> String {
        let pc = self.machine.current().pc;
        let branch = || match self.machine.choices().last().map(|choice| choice.kind) {
            Some(ChoiceKind::Branch { pc }) => pc,
            _ => 0,
        };
        match self.event {
            Event::Port(MachinePort::Call) => "call".into(),
            Event::Port(MachinePort::Unify) => "unify".into(),
            Event::Port(MachinePort::Exit { .. }) => "exit".into(),
            Event::Port(MachinePort::Fail) => "fail".into(),
            Event::Port(MachinePort::Redo { .. } | MachinePort::Next { .. }) => {
                format!("redo({})", branch())
            }
            Event::Port(MachinePort::Cut { .. }) => format!("cut_call({pc})"),
            Event::Port(MachinePort::Pruned) => format!("cut_exit({})", pc - 2),
            Event::Port(MachinePort::Exception) | Event::Uncaught => {
                let ball = self.machine.pending_exception().unwrap_or(Cell::NIL);
                format!("exception({})", self.term(ball, width))
            }
            _ => String::new(),
        }
    }
}

impl Debugger {
    pub fn view(&mut self, viewport: &Viewport) -> View {
        let is_running = self.pursuit.is_some() || self.has_task();
        let mut view = View {
            state: if is_running {
                State::Running
            } else {
                State::Idle
            },
            query: self.query.clone(),
            mode: self
                .pursuit
                .as_ref()
                .map_or("trace", |_| self.run.driver.actions.mode.name()),
            settings: self.settings.clone(),
            timeline: self.timeline(),
            files: self.files.newest.clone(),
            diagnostics: self.files.diagnostics.clone(),
            differing: self.files.differing.keys().cloned().collect(),
            unfinished_files: self
                .open_files
                .unfinished()
                .filter(|file| file.offset.is_some())
                .map(|file| file.path.clone())
                .collect(),
            input_prompt: self.awaited.as_ref().map(|awaited| awaited.prompt.clone()),
            breakpoints: self.breakpoint_rows(),
            waiting_breakpoints: self.waiting_breakpoints(),
            has_tests: self
                .run
                .driver
                .machine
                .database
                .module(crate::atom!("plunit"))
                .is_some_and(|module| module.file.is_some()),
            ..View::default()
        };
        if let Some(cursor) = &viewport.cursor {
            view.goals_on_line = self
                .goals_on_line(cursor)
                .into_iter()
                .map(|goal| goal.place.span)
                .collect();
            view.goals_on_line.dedup();
        }
        let width = viewport.width.max(LEAST_WIDTH);
        if !is_running {
            view.tables = self.look(|scene| scene.tables_window(viewport, width));
        }
        if is_running || self.run.driver.depth() == 0 {
            return view;
        }
        // Variables are named as they are first shown, and the trace has seen them first.
        view.trace = self.trace_window(&viewport.trace);
        view.state = self.state();
        view.place = self.selected_place(viewport.selection);
        self.add_bindings(&mut view, viewport, width);
        view.stack = self.stack_window(&viewport.stack, width);
        view.depth = self.stack.level_at(0);
        self.add_choicepoints(&mut view, viewport, width);
        (view.tree, view.tree_current) = self.tree(viewport);
        view
    }

    fn state(&mut self) -> State {
        /// The status bar has room for little more.
        const BALL_WIDTH: usize = 24;
        let event = self.run.driver.event();
        let (port, note) = match (event, self.outcome()) {
            (_, Some(outcome)) => return State::Ended(outcome),
            (Event::Answer { .. }, _) => return State::Answered,
            (Event::Port(MachinePort::Exception) | Event::Uncaught, _) => {
                (Port::Exception, self.exception_note())
            }
            (Event::Overflow, _) => (Port::Call, self.overflow_note()),
            (Event::AwaitsInput, _) => (Port::Call, String::new()),
            (Event::Interrupted, _) => (Port::Call, super::stepping::Pause::INTERRUPTED.into()),
            (Event::Port(MachinePort::Commit { .. }), _) => (Port::Cut, String::new()),
            (Event::Port(MachinePort::Next { .. }), _) => (Port::Next, String::new()),
            _ => (
                port_of(event).unwrap_or(Port::Call),
                self.look(|scene| scene.solver_note()),
            ),
        };
        let note = match self.paused.bound {
            Some(instance) => self.look(|scene| instance.binding_note(scene)),
            None if self.paused.note.is_empty() => note,
            None => self.paused.note.clone(),
        };
        State::Paused(match self.paused.break_pc {
            // A breakpoint on a head has no port of its own to show, unless Unify is visible.
            Some(pc) if !self.settings.visible.contains(&port) => Stop {
                port: Port::Break,
                hook_port: format!("break({pc})"),
                note,
            },
            _ => Stop {
                port,
                hook_port: self.look(|scene| scene.hook_port(BALL_WIDTH)),
                note,
            },
        })
    }

    fn exception_note(&mut self) -> String {
        let number = self.run.number();
        if self
            .message
            .as_ref()
            .is_none_or(|(event, _)| *event != number)
        {
            let message = self.look(|scene| {
                let ball = scene.machine.pending_exception().unwrap_or(Cell::NIL);
                let fate = if scene.machine.catcher_of(ball).is_some() {
                    ""
                } else {
                    "uncaught: "
                };
                format!("{fate}{}", super::view::as_sentences(&scene.message(ball)))
            });
            self.message = Some((number, message));
        }
        self.message
            .clone()
            .map(|(_, message)| message)
            .unwrap_or_default()
    }

    fn overflow_note(&self) -> String {
        let limit = self.run.driver.machine.limits.stack_bytes >> 20;
        format!("stack limit ({limit} MB) exceeded; going on raises a resource error")
    }

    fn selected_place(&mut self, selection: Selection) -> Option<Place> {
        let place = match selection {
            Selection::Current => None,
            Selection::Frame(row) => self
                .activation_at_row(row)
                .and_then(|activation| self.look(|scene| scene.frame_place(activation))),
            Selection::Choicepoint(row) => self.choice_place_at_row(row),
        };
        place.or_else(|| self.look(|scene| scene.event_place()))
    }

    /// The frame whose variables Bindings shows and a typed goal sees. Where a watch has paused the
    /// run, that is the watched variable's.
    pub(super) fn selected_activation(&mut self, selection: Selection) -> Activation {
        let selected = match selection {
            _ if self.run.driver.depth() == 0 => None,
            Selection::Current => self.paused.bound.map(|instance| instance.activation),
            Selection::Frame(row) => self.activation_at_row(row),
            Selection::Choicepoint(row) => self.choice_at_row(row).map(|index| {
                self.look(|scene| {
                    scene.holder_of(scene.machine.owner_of(&scene.machine.choices()[index]))
                })
            }),
        };
        selected.unwrap_or_else(|| self.look(|scene| scene.event_activation()))
    }
}
