//! The tutorial.
use super::action::Action;
use super::keys::Keymap;
use crate::debugger::view::View;
#[derive(Default)]
pub struct Tutorial;
pub fn write_program() {}
impl Tutorial {
    pub fn rows(&self, _: &Keymap, _: u16) -> Vec<String> {
        vec![]
    }
    pub fn note(&mut self, _: Action) {}
    pub fn observe(&mut self, _: &View) {}
}
