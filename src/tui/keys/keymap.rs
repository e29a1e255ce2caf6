//! The map from keys to actions: the defaults, and the keys that the configuration chooses.
//!
//! A chosen key that terminals cannot send is no error. It gets a warning, and its action keeps a
//! key that works.

use std::collections::BTreeMap;

use crossterm::event::{KeyCode, KeyEvent};
use serde::Deserialize;
use toml::Spanned;

use super::action::{ACTIONS, Action};
use super::arrival::{ChosenKey, Fault};
use super::key::Key;

pub type ChosenKeys = BTreeMap<ActionName, Vec<Spanned<ChosenKey>>>;

/// An action, read from its name in the configuration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "String")]
pub struct ActionName(usize);

impl TryFrom<String> for ActionName {
    type Error = String;

    fn try_from(name: String) -> Result<ActionName, String> {
        ACTIONS
            .iter()
            .position(|info| info.name == name)
            .map(ActionName)
            .ok_or_else(|| {
                let nearest = ACTIONS
                    .iter()
                    .map(|info| info.name)
                    .min_by_key(|known| strsim::levenshtein(known, &name));
                format!(
                    "there is no action `{name}`; did you mean `{}`?",
                    nearest.unwrap_or_default()
                )
            })
    }
}

#[derive(Default)]
pub struct Keymap {
    keys: Vec<(Key, Action)>,
    /// Keys that only a few terminals send. They work there, and no hint names them.
    rare: Vec<(Key, Action)>,
    /// Each with the offset of its key in the configuration, in that order.
    pub warnings: Vec<(usize, String)>,
}

impl Keymap {
    /// The default keys, except that each action in `chosen` has just the keys given there, and has
    /// them alone.
    pub fn new(chosen: &ChosenKeys) -> Result<Keymap, String> {
        let mut keymap = Keymap::default();
        let mut all: Vec<_> = chosen
            .iter()
            .flat_map(|(name, keys)| keys.iter().map(|key| (ACTIONS[name.0].action, key)))
            .collect();
        // Of two names for one key, the name that it arrives under comes first.
        all.sort_by_key(|(_, key)| {
            (
                key.get_ref().fault.is_some(),
                key.get_ref().key != key.get_ref().key.as_sent(),
            )
        });
        let mut faults = Vec::new();
        for (action, key) in all {
            faults.extend(
                keymap
                    .choose(action, key.get_ref())?
                    .map(|fault| (key.span().start, action, fault)),
            );
        }
        let stranded: Vec<_> = faults
            .iter()
            .map(|(_, action, _)| *action)
            .filter(|action| keymap.keys(*action).next().is_none())
            .collect();
        for (index, info) in ACTIONS.iter().enumerate() {
            if !chosen.contains_key(&ActionName(index)) || stranded.contains(&info.action) {
                for name in info.keys {
                    keymap.offer(name.parse()?, info.action);
                }
            }
        }
        faults.sort_by_key(|(offset, ..)| *offset);
        for (offset, action, mut fault) in faults {
            if stranded.contains(&action) {
                keymap.give_spare_key(action);
                fault += &format!(
                    " (for now, {} is on `{}`)",
                    ACTIONS[action as usize].name,
                    keymap.hint(action)
                );
            }
            keymap.warnings.push((offset, fault));
        }
        Ok(keymap)
    }

    /// Gives what is wrong with the key, if anything is.
    fn choose(
        &mut self,
        action: Action,
        ChosenKey { name, key, fault }: &ChosenKey,
    ) -> Result<Option<String>, String> {
        let owner = self
            .keys
            .iter()
            .find(|(known, _)| known.as_sent() == key.as_sent())
            .copied();
        let name_of = |action: Action| ACTIONS[action as usize].name;
        match (fault, owner) {
            (None, None) => self.keys.push((*key, action)),
            (None, Some((known, other))) if known == *key && name.is_ascii() => {
                return Err(format!(
                    "the key `{key}` is given to both `{}` and `{}`",
                    name_of(other),
                    name_of(action)
                ));
            }
            (None, Some((_, other))) if other == action => {}
            (None, Some((known, other))) => {
                self.rare.push((*key, action));
                return Ok(Some(format!(
                    "`{name}` is the same key as `{known}`, which {} has: write another",
                    name_of(other)
                )));
            }
            (Some(Fault::SameKey), _) => self.offer(*key, action),
            (Some(Fault::ArrivesAs(_) | Fault::Lost), _) => self.rare.push((*key, action)),
            (Some(Fault::Shifted(_) | Fault::NoKey), _) => {}
        }
        Ok(fault.map(|fault| fault.wording(name, *key)))
    }

    fn offer(&mut self, key: Key, action: Action) {
        if self.usual_action(key).is_none() {
            self.keys.push((key, action));
        }
    }

    /// For an action whose default keys have all been given to others.
    fn give_spare_key(&mut self, action: Action) {
        for code in (2..=12)
            .map(KeyCode::F)
            .chain(('A'..='Z').map(KeyCode::Char))
        {
            if self.keys(action).next().is_none() {
                self.offer(KeyEvent::from(code).into(), action);
            }
        }
    }

    fn usual_action(&self, key: Key) -> Option<Action> {
        self.keys
            .iter()
            .find(|(known, _)| known.as_sent() == key.as_sent())
            .map(|(_, action)| *action)
    }

    pub fn action(&self, key: Key) -> Option<Action> {
        self.rare
            .iter()
            .find(|(known, _)| *known == key)
            .map(|(_, action)| *action)
            .or_else(|| self.usual_action(key))
    }

    pub fn keys(&self, action: Action) -> impl Iterator<Item = Key> {
        self.keys
            .iter()
            .filter(move |(_, known)| *known == action)
            .map(|(key, _)| *key)
    }

    /// The name of the key that a hint gives for `action`.
    pub fn hint(&self, action: Action) -> String {
        self.keys(action)
            .next()
            .map_or_else(|| "(no key)".into(), |key| key.to_string())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_default_key_has_one_action_and_one_name_and_arrives() {
        let keymap = Keymap::new(&BTreeMap::new()).unwrap();
        for info in ACTIONS {
            let names: Vec<_> = keymap
                .keys(info.action)
                .map(|key| key.to_string())
                .collect();
            assert_eq!(names, info.keys, "{}", info.name);
            assert!(
                names
                    .into_iter()
                    .all(|name| ChosenKey::try_from(name).unwrap().fault.is_none()),
                "{}",
                info.name
            );
        }
    }
}
