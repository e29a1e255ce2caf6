//! The fuzzy picker over the loaded files and their predicates.

use std::cmp::Reverse;
use std::sync::Arc;

use crossterm::event::KeyCode;
use fuzzy_matcher::FuzzyMatcher;
use fuzzy_matcher::skim::SkimMatcherV2;

use super::overlay::rows_for;
use super::{App, List, Overlay};
use crate::protocol::{Place, PredicateInfo, Source};
use crate::tui::field::Field;
use crate::tui::keys::key::Key;

pub struct Picker {
    pub field: Field,
    pub list: List,
    entries: Vec<(String, Place)>,
    /// Indices into `entries`, the best match first.
    ranking: Vec<usize>,
}

impl Picker {
    pub fn new(files: &[Arc<Source>], predicates: &[PredicateInfo]) -> Picker {
        let files = files.iter().map(|file| {
            (
                file.name.clone(),
                Place {
                    source: file.clone(),
                    span: 0..0,
                },
            )
        });
        let mut predicates: Vec<_> = predicates
            .iter()
            .filter_map(|known| {
                Some((
                    format!("{}/{}", known.name, known.arity),
                    known.place.clone()?,
                ))
            })
            .collect();
        predicates.sort_by_key(|(_, place)| (place.source.id, place.span.start));
        let entries: Vec<_> = files.chain(predicates).collect();
        Picker {
            field: Field::default(),
            list: List::default(),
            ranking: (0..entries.len()).collect(),
            entries,
        }
    }

    pub fn len(&self) -> usize {
        self.ranking.len()
    }

    pub fn get(&self, row: usize) -> Option<&(String, Place)> {
        self.ranking.get(row).map(|&index| &self.entries[index])
    }

    pub fn rank(&mut self) {
        let matcher = SkimMatcherV2::default();
        let score = |(index, (name, _)): (usize, &(String, Place))| {
            let length = if self.field.text().is_empty() {
                0
            } else {
                name.len()
            };
            Some((
                Reverse(matcher.fuzzy_match(name, self.field.text())?),
                length,
                index,
            ))
        };
        let mut scored: Vec<_> = self.entries.iter().enumerate().filter_map(score).collect();
        scored.sort();
        self.ranking = scored.into_iter().map(|(.., index)| index).collect();
        self.list = List::default();
    }
}

impl App {
    pub(super) fn picker_key(&mut self, mut picker: Picker, key: Key) {
        match (key.code, rows_for(key)) {
            _ if key.cancels() => return,
            (KeyCode::Enter, _) => {
                return picker
                    .get(picker.list.cursor)
                    .into_iter()
                    .for_each(|(_, place)| self.jump_to(place.clone()));
            }
            (_, Some(rows)) => picker.list.move_by(rows, picker.len()),
            _ => {
                picker.field.key(key);
                picker.rank();
            }
        }
        self.overlay = Some(Overlay::Picker(picker));
    }
}
