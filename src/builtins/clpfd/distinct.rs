//! The constraints that count values: `all_different/1`, `all_distinct/1`, `circuit/1` and
//! `global_cardinality/2`.

use super::domain::Domain;
use super::int::Int;
use super::solver::{Solver, Status};
use super::{Outcome, Stop, graph};
use crate::term::Cell;

impl Solver<'_> {
    /// The argument lists the variables whose values have not yet been removed from the others.
    pub fn run_different(&mut self, propagator: Cell) -> Outcome<Status> {
        let [list] = self.first_arguments(propagator);
        let (mut open, mut taken) = (self.items(list), Vec::new());
        open.retain(|term| {
            self.value(*term)
                .map(|value| taken.push((value, *term)))
                .is_none()
        });
        if !taken.is_empty() {
            taken.sort_by(|left, right| left.0.cmp(&right.0));
            if let Some(pair) = taken.windows(2).find(|pair| pair[0].0 == pair[1].0) {
                return self.empty(pair[1].1);
            }
            self.shorten_argument(propagator, 0, &open);
            self.spend(open.len() * taken.len() / 4);
            for variable in &open {
                for (value, _) in &taken {
                    self.exclude(*variable, value)?;
                }
            }
        }
        Status::entailed_if(open.len() <= 1)
    }

    /// Removes every value that is in no solution, by Régin's method: find one solution as a
    /// matching; another value will do for a variable only if a cycle of exchanges frees it.
    pub fn run_distinct(&mut self, propagator: Cell) -> Outcome<Status> {
        if self.run_different(propagator)? == Status::Entailed {
            return Ok(Status::Entailed);
        }
        let [list] = self.first_arguments(propagator);
        let open = self.items(list);
        // A variable with as many values as there are variables can always be matched, so its
        // domain need not be listed.
        let (tight, roomy): (Vec<_>, Vec<_>) = open
            .iter()
            .map(|variable| (*variable, self.domain(*variable)))
            .partition(|(_, domain)| domain.size() < open.len().into());
        let all: Domain = tight
            .iter()
            .flat_map(|(_, domain)| domain.intervals().iter().cloned())
            .collect();
        let values: Vec<Int> = all.values().collect();
        let numbered = |domain: &Domain| {
            domain
                .values()
                .filter_map(|value| values.binary_search(&value).ok())
                .collect()
        };
        let choices: Vec<Vec<usize>> = tight.iter().map(|(_, domain)| numbered(domain)).collect();
        self.spend(choices.iter().map(Vec::len).sum::<usize>() / 4);
        let owner = graph::matching(&choices, values.len())
            .or_else(|left_out| self.empty(tight[left_out].0))?;

        // An extra node owns the values that nobody has, and can pass them to anyone.
        let pool = tight.len();
        let holder = |value: usize| owner[value].unwrap_or(pool);
        let mut exchanges: Vec<Vec<usize>> = choices
            .iter()
            .map(|choices| choices.iter().map(|value| holder(*value)).collect())
            .collect();
        exchanges.push((0..pool).collect());
        let component = graph::components(&exchanges);
        for (node, (variable, _)) in tight.iter().enumerate() {
            for value in choices[node]
                .iter()
                .filter(|value| component[holder(**value)] != component[node])
            {
                self.exclude(*variable, &values[*value])?;
            }
        }
        let needed = (0..values.len()).filter(|value| component[holder(*value)] != component[pool]);
        let needed: Domain = needed.map(|value| values[value].clone()).collect();
        if !needed.is_empty() {
            let allowed = needed.complement();
            roomy
                .iter()
                .try_for_each(|(variable, _)| self.restrict(*variable, &allowed))?;
        }
        Ok(Status::Active)
    }

    /// Forbids short cycles. The successors are already distinct and between 1 and their number.
    pub fn run_circuit(&mut self, propagator: Cell) -> Outcome<Status> {
        let [list] = self.first_arguments(propagator);
        let successors = self.items(list);
        let nodes = |term: &Cell| {
            let domain = self
                .domain(*term)
                .clamped(&Int::Small(1), &successors.len().into());
            domain
                .values()
                .filter_map(|value| value.previous().to_index())
                .collect()
        };
        let edges: Vec<Vec<usize>> = successors.iter().map(nodes).collect();
        self.spend(edges.iter().map(Vec::len).sum::<usize>() / 4);
        if graph::components(&edges)
            .windows(2)
            .any(|pair| pair[0] != pair[1])
        {
            return Err(Stop::Failed);
        }
        for start in 0..edges.len() {
            let (mut end, mut length) = (start, 1);
            while let ([next], true) = (&edges[end][..], length < edges.len()) {
                (end, length) = (*next, length + 1);
            }
            if length < edges.len() {
                self.exclude(successors[end], &(start + 1).into())?;
            }
        }
        Status::entailed_if(edges.iter().all(|edges| edges.len() == 1))
    }

    /// The arguments are the variables, the keys, and how often each key occurs.
    pub fn run_cardinality(&mut self, propagator: Cell) -> Outcome<Status> {
        let [terms, keys, counts] = self
            .first_arguments(propagator)
            .map(|list| self.items(list));
        let settled = terms.iter().all(|term| self.value(*term).is_some());
        self.spend(terms.len() * keys.len() / 8);
        for (key, count) in keys.into_iter().zip(counts) {
            let Some(key) = self.value(key) else { continue };
            let candidates = terms
                .iter()
                .copied()
                .filter(|term| self.contains(*term, &key));
            let (certain, possible): (Vec<Cell>, Vec<Cell>) =
                candidates.partition(|term| self.value(*term).is_some());
            let (fewest, most) = (
                Int::from(certain.len()),
                Int::from(certain.len() + possible.len()),
            );
            self.clamp(count, &fewest, &most)?;
            match self.bounds(count) {
                (_, high) if high == fewest => possible
                    .iter()
                    .try_for_each(|term| self.exclude(*term, &key))?,
                (low, _) if low == most => {
                    possible.iter().try_for_each(|term| self.fix(*term, &key))?
                }
                _ => {}
            }
        }
        Status::entailed_if(settled)
    }
}
