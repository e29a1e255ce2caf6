//! Modules: what each inherits and exports, and whose code it is.

use std::rc::Rc;

use super::Database;
use crate::machine::code::Privacy;
use crate::term::Atom;

#[derive(Clone, Debug)]
pub struct Module {
    pub privacy: Privacy,
    /// Where names that it does not define or import are looked up.
    pub bases: Vec<Atom>,
    pub exports: Vec<(Atom, usize)>,
    /// The file that declared it.
    pub file: Option<Atom>,
    /// The `unknown` flag is `fail`.
    pub unknown_fails: bool,
}

impl Database {
    pub fn module(&self, name: Atom) -> Option<&Module> {
        self.modules.get(&name)
    }

    /// Oldest first.
    pub fn modules(&self) -> impl Iterator<Item = (Atom, &Module)> {
        self.modules.iter().map(|(name, module)| (*name, module))
    }

    /// A module for changing, made if need be. After changing its bases, call
    /// [`Database::unlink_all`].
    pub fn module_mut(&mut self, name: Atom) -> &mut Module {
        self.generation += 1;
        Rc::make_mut(&mut self.modules)
            .entry(name)
            .or_insert_with(|| Module {
                privacy: Privacy::User,
                bases: vec![Atom::USER],
                exports: Vec::new(),
                file: None,
                unknown_fails: false,
            })
    }

    /// Makes a module one of the system's or of the library. Those do not see the user's
    /// definitions.
    pub fn declare_module(&mut self, name: Atom, privacy: Privacy) -> &mut Module {
        self.predicates
            .iter_mut()
            .filter(|entry| entry.module == name)
            .for_each(|entry| entry.privacy = privacy);
        let module = self.module_mut(name);
        (module.privacy, module.bases) = (privacy, vec![Atom::SYSTEM]);
        module
    }

    pub fn privacy_of(&self, module: Atom) -> Privacy {
        self.module(module)
            .map_or(Privacy::User, |module| module.privacy)
    }
}
