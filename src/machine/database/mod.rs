//! Modules, predicates and their clauses.
//!
//! Every name that is mentioned in a module has an entry there, defined or not, and code refers to
//! entries. An entry without a definition is linked when it is first called: to what it imports,
//! else to what its module inherits, else to a library. Any new definition unlinks the entries of
//! that name, so a later one of the user's wins.
//!
//! Clauses are added and removed in numbered generations, and a call sees those of the generation
//! it started in.

mod clause_list;
mod cursor;
mod index;
mod key_table;
mod modules;
mod predicate;
mod rows;

use std::ops::{Index, IndexMut};
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub use clause_list::{ClauseList, Found, Place, Start};
pub use cursor::Cursor;
pub use modules::Module;
pub use predicate::{Definition, Predicate, Properties, is_module_sensitive};

use crate::atom;
use crate::machine::Builtin;
use crate::machine::code::{Clause, PredicateId, Privacy};
use crate::term::{Atom, Cell, HandleKind};

/// All entries of a name and arity, each with its module.
type Entries = Vec<(Atom, PredicateId)>;
/// A module, and the control constructs of a goal that is called in it.
type Shape = (Atom, Vec<u8>);

#[derive(Clone)]
pub struct Database {
    predicates: Vec<Predicate>,
    by_name: Rc<FxHashMap<(Atom, usize), Entries>>,
    modules: Rc<IndexMap<Atom, Module, FxBuildHasher>>,
    /// Clauses that a handle was made for, by the handle's number.
    referenced: Rc<FxHashMap<u32, Rc<Clause>>>,
    skeletons: Rc<FxHashMap<Shape, Rc<Clause>>>,
    flagged: Rc<[(Atom, usize)]>,
    /// Counts the changes to what is flagged or spied.
    marks_version: u64,
    generation: u64,
    /// Roughly what the living clauses take.
    pub(super) clause_bytes: usize,
}

impl Default for Database {
    fn default() -> Database {
        let mut database = Database {
            predicates: Vec::new(),
            by_name: Rc::default(),
            modules: Rc::default(),
            referenced: Rc::default(),
            skeletons: Rc::default(),
            flagged: Rc::default(),
            marks_version: 0,
            generation: 1,
            clause_bytes: 0,
        };
        database
            .declare_module(Atom::SYSTEM, Privacy::System)
            .bases
            .clear();
        database.module_mut(Atom::USER).bases = vec![Atom::SYSTEM];
        database.intern(Atom::SYSTEM, atom!("$query"), 2);
        database
    }
}

impl Index<PredicateId> for Database {
    type Output = Predicate;

    #[inline(always)]
    fn index(&self, id: PredicateId) -> &Predicate {
        &self.predicates[id.index()]
    }
}

impl IndexMut<PredicateId> for Database {
    fn index_mut(&mut self, id: PredicateId) -> &mut Predicate {
        &mut self.predicates[id.index()]
    }
}

impl Database {
    #[inline(always)]
    pub fn generation(&self) -> u64 {
        self.generation
    }

    pub(super) fn next_generation(&mut self) -> u64 {
        self.generation += 1;
        self.generation
    }

    /// Every entry, in the order in which they were first mentioned.
    pub fn ids(&self) -> impl Iterator<Item = PredicateId> + use<> {
        (0..self.predicates.len()).map(PredicateId::new)
    }

    pub fn id_at(&self, index: usize) -> Option<PredicateId> {
        (index < self.predicates.len()).then(|| PredicateId::new(index))
    }

    #[inline]
    pub fn find(&self, module: Atom, name: Atom, arity: usize) -> Option<PredicateId> {
        self.by_name
            .get(&(name, arity))?
            .iter()
            .find(|(owner, _)| *owner == module)
            .map(|(_, id)| *id)
    }

    #[inline]
    pub fn intern(&mut self, module: Atom, name: Atom, arity: usize) -> PredicateId {
        self.find(module, name, arity)
            .unwrap_or_else(|| self.add_entry(module, name, arity))
    }

    fn add_entry(&mut self, module: Atom, name: Atom, arity: usize) -> PredicateId {
        let id = PredicateId::new(self.predicates.len());
        if self.module(module).is_none() {
            self.module_mut(module);
        }
        self.predicates.push(Predicate::undefined(
            id,
            module,
            name,
            arity,
            self.privacy_of(module),
        ));
        self.predicates[id.index()].flag_if_among(&self.flagged);
        Rc::make_mut(&mut self.by_name)
            .entry((name, arity))
            .or_default()
            .push((module, id));
        id
    }

    /// Flags the predicates with these names and arities, in all modules and from now on, and no
    /// others. See [`super::Filter::flagged`].
    pub fn flag(&mut self, names: &Rc<[(Atom, usize)]>) {
        if self.flagged != *names {
            self.flagged = names.clone();
            self.marks_version += 1;
            self.predicates
                .iter_mut()
                .for_each(|predicate| predicate.flag_if_among(names));
        }
    }

    /// See [`super::Filter::spypoints`]. It counts on the entry that holds the definition, from the
    /// machine's next `run`.
    pub fn set_spied(&mut self, id: PredicateId, spied: bool, guards: Option<Rc<[Rc<Clause>]>>) {
        self[id].set_spied(spied, guards);
        self.marks_version += 1;
    }

    pub(super) fn marks_version(&self) -> u64 {
        self.marks_version
    }

    /// What an entry is linked to: itself, if it has a definition or no link yet.
    #[inline(always)]
    pub fn target(&self, id: PredicateId) -> &Predicate {
        &self[self[id].target()]
    }

    /// The definition that a name has in a module, without loading a library or changing anything.
    pub fn lookup(&self, module: Atom, name: Atom, arity: usize) -> Option<PredicateId> {
        let (mut pending, mut visited) = (vec![module], Vec::new());
        while let Some(module) = pending.pop() {
            if visited.contains(&module) {
                continue;
            }
            visited.push(module);
            let entry = self.find(module, name, arity).map(|id| &self[id]);
            if let Some(entry) = entry.filter(|entry| entry.is_defined()) {
                return Some(entry.target());
            }
            let bases = self
                .module(module)
                .map_or(&[Atom::USER][..], |module| &module.bases);
            pending.extend(
                bases
                    .iter()
                    .rev()
                    .chain(entry.and_then(|entry| entry.imported_from.as_ref())),
            );
        }
        None
    }

    /// Links an entry to the definition that it stands for, if there is one, and gives that.
    #[inline]
    pub fn resolve(&mut self, id: PredicateId) -> Option<PredicateId> {
        if !self.target(id).is_defined() {
            let found = self.lookup(self[id].module, self[id].name, self[id].arity)?;
            self.link_to(id, found);
        }
        Some(self[id].target())
    }

    pub(super) fn link_to(&mut self, id: PredicateId, definition: PredicateId) -> bool {
        let defined = self[definition].is_defined();
        if defined {
            self[id].link(definition);
        }
        defined
    }

    fn unlink_name(&mut self, id: PredicateId) {
        for (_, entry) in &self.by_name[&(self[id].name, self[id].arity)] {
            self.predicates[entry.index()].link(*entry);
        }
    }

    /// Makes the name stand, in the entry's module, for what it is in `from`, or with `None` for no
    /// import.
    pub fn import(&mut self, id: PredicateId, from: Option<Atom>) {
        self[id].imported_from = from;
        self.unlink_name(id);
    }

    /// Gives an entry a definition, or takes it away. Its clauses must have been erased first.
    pub fn define(&mut self, id: PredicateId, definition: Definition) {
        self[id].set_definition(definition);
        self.unlink_name(id);
        self.next_generation();
    }

    pub fn define_builtin(&mut self, name: &str, arity: usize, builtin: Builtin) -> PredicateId {
        let id = self.intern(Atom::SYSTEM, Atom::new(name), arity);
        self.define(id, Definition::Builtin(builtin));
        id
    }

    /// Makes sure that an entry is defined by clauses, even if by none.
    pub fn define_by_clauses(&mut self, id: PredicateId) {
        if !matches!(self[id].definition, Definition::Clauses(_)) || !self[id].is_defined() {
            let kept = self[id].clause_list().map_or_else(Rc::default, Rc::clone);
            self.define(id, Definition::Clauses(kept));
        }
    }

    /// Makes a predicate unknown again. Calls that are running still see their clauses.
    pub fn undefine(&mut self, id: PredicateId) {
        self[id].retire();
        self.unlink_name(id);
        self.next_generation();
    }

    pub fn unlink_all(&mut self) {
        self.ids().for_each(|id| self[id].link(id));
    }

    /// A clause's handle. The clause is kept from then on, erased or not.
    pub fn reference(&mut self, clause: &Rc<Clause>) -> Cell {
        let number = clause.id as u32;
        if !self.referenced.contains_key(&number) {
            Rc::make_mut(&mut self.referenced).insert(number, clause.clone());
        }
        Cell::handle(HandleKind::Clause, number)
    }

    pub fn referenced(&self, handle: Cell) -> Option<&Rc<Clause>> {
        self.referenced.get(
            &handle
                .as_handle()
                .filter(|handle| handle.kind == HandleKind::Clause)?
                .number,
        )
    }

    /// Makes the handles of clauses that were replaced stand for their replacements, which are
    /// given by the old ids.
    pub fn pass_references(&mut self, replacements: &FxHashMap<u64, Rc<Clause>>) {
        if !replacements.is_empty() {
            for clause in Rc::make_mut(&mut self.referenced).values_mut() {
                *clause = replacements.get(&clause.id).unwrap_or(clause).clone();
            }
        }
    }

    /// Whether a clause is part of its predicate now.
    pub fn contains(&self, clause: &Clause) -> bool {
        self[clause.predicate]
            .clause_list()
            .is_some_and(|clauses| clauses.position_of(clause).is_some())
    }

    /// Roughly what a copy takes, with the clause lists that have changed since an earlier one.
    pub(super) fn unshared_bytes(&self, earlier: &Database) -> usize {
        /// An entry, its share of the indexes, and the clause itself if it is later erased.
        const PER_CLAUSE: usize = 256;
        let changed = |(id, entry): (usize, &Predicate)| {
            let before = earlier.predicates.get(id).and_then(Predicate::clause_list);
            let list = entry
                .clause_list()
                .filter(|list| before.is_none_or(|before| !Rc::ptr_eq(list, before)));
            list.map_or(0, |list| list.len() * PER_CLAUSE)
        };
        let referenced = if Rc::ptr_eq(&self.referenced, &earlier.referenced) {
            0
        } else {
            self.referenced.len() * 32
        };
        size_of_val(&*self.predicates)
            + referenced
            + self
                .predicates
                .iter()
                .enumerate()
                .map(changed)
                .sum::<usize>()
    }

    pub(super) fn skeleton(&self, key: &Shape) -> Option<&Rc<Clause>> {
        self.skeletons.get(key)
    }

    pub(super) fn add_skeleton(&mut self, key: Shape, clause: Rc<Clause>) {
        Rc::make_mut(&mut self.skeletons).insert(key, clause);
    }
}
