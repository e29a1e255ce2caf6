//! A value that backtracks with the run, for those who follow its events from outside.
//!
//! The value is noted at each Call, Exit and new choicepoint, and put back when the run returns
//! there. Whatever was opened before the first event that it sees goes back to the default.

use crate::machine::{Machine, Port};

#[derive(Clone, Copy, Default)]
struct Noted<T> {
    invocation: u64,
    at_call: T,
    at_exit: T,
}

#[derive(Clone, Default)]
pub struct Branch<T> {
    /// The value on the branch that is being tried.
    pub value: T,
    /// Indexed by frame.
    boxes: Vec<Noted<T>>,
    /// Indexed like the machine's choicepoints, each with its frame.
    choices: Vec<(u32, T)>,
}

impl<T: Copy + Default> Branch<T> {
    /// Must see every port. The caller then changes the value as that port demands.
    pub fn follow(&mut self, machine: &Machine, port: Port) {
        let choices = machine.choices();
        self.choices.truncate(choices.len());
        while self
            .choices
            .last()
            .is_some_and(|(frame, _)| *frame != choices[self.choices.len() - 1].frame)
        {
            self.choices.pop();
        }
        let (known, value) = (self.choices.len(), self.value);
        self.choices
            .extend(choices[known..].iter().map(|choice| (choice.frame, value)));
        if let Port::Next { .. } = port {
            self.value = self.choices.pop().unwrap_or_default().1;
        }

        let frame = machine.current_frame();
        let Some(record) = machine.box_of(frame) else {
            return;
        };
        if self.boxes.len() <= frame {
            self.boxes.resize(frame + 1, Noted::default());
        }
        let noted = &mut self.boxes[frame];
        if noted.invocation != record.invocation {
            *noted = Noted {
                invocation: record.invocation,
                ..Noted::default()
            };
        }
        match port {
            Port::Call => noted.at_call = value,
            Port::Exit { .. } => noted.at_exit = value,
            Port::Redo { .. } => self.value = noted.at_exit,
            Port::Fail | Port::Exception => self.value = noted.at_call,
            _ => {}
        }
    }
}
