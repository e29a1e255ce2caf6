//! Warnings about a clause's variables: those used once, in the clause or in one branch, and tests
//! whose outcome is known because their variable is new. They are the cases that SWI-Prolog warns
//! of.

use std::ops::Range;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::atom;
use crate::builtins::loader::diagnostics::is_checked;
use crate::machine::Machine;
use crate::syntax::{Read, Span, SpanNode, VariableName};
use crate::term::{Atom, Cell, Heap};

/// A variable in more nested branches than this is left alone, which keeps the check linear.
const DEEPEST: usize = 64;
const NEVER_UNBOUND: &str =
    "nonvar atom atomic callable compound float integer number rational string";

pub type Warning = (Span, String);

/// The warning that any term can get.
pub fn singletons(machine: &Machine, read: &Read) -> Option<Warning> {
    let (_, span) = read
        .singletons
        .first()
        .filter(|_| is_checked(machine, atom!("singleton")))?;
    let names: Vec<&str> = read
        .singletons
        .iter()
        .map(|(name, _)| name.text())
        .collect();
    Some((*span, format!("Singleton variables: [{}]", names.join(","))))
}

/// The warnings that hold only if the term is stored as the clause that it looks like.
pub fn clause_warnings(machine: &Machine, read: &Read, var_prefix: bool) -> Vec<Warning> {
    let is_directive = read.term.is_functor(Atom::NECK, 1) || read.term.is_functor(Atom::QUERY, 1);
    let Some(root) = read
        .spans
        .root()
        .filter(|_| !read.variables.is_empty() && read.term.is_callable() && !is_directive)
    else {
        return Vec::new();
    };
    let mut body = Body {
        heap: &machine.heap,
        read,
        count: 0,
        uses: IndexMap::default(),
        parts: vec![],
        tests: vec![],
    };
    body.walk((read.term, root));
    let mut warnings = Vec::new();
    if is_checked(machine, atom!("singleton")) && !var_prefix {
        warnings.extend(
            read.variables
                .iter()
                .filter_map(|(name, variable)| body.misuse(*name, *variable)),
        );
    }
    if is_checked(machine, atom!("no_effect")) {
        warnings.extend(
            body.tests
                .iter()
                .filter_map(|test| body.known_outcome(test)),
        );
    }
    warnings.sort_by_key(|(span, _)| span.start);
    warnings
}

type Subterm = (Cell, SpanNode);

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Disjunction,
    Branch,
    Negation,
}

/// A piece of the body, with the ranks of the uses of variables that lie in it.
struct Part {
    kind: Kind,
    outer: Option<usize>,
    ranks: Range<usize>,
}

struct Use {
    /// Its place among all uses of all variables, from left to right.
    rank: usize,
    part: Option<usize>,
    node: SpanNode,
}

enum Step {
    Goal(Subterm),
    Open(Kind),
    Close,
}

struct Body<'clause> {
    heap: &'clause Heap,
    read: &'clause Read,
    count: usize,
    uses: IndexMap<Cell, Vec<Use>, FxBuildHasher>,
    parts: Vec<Part>,
    /// The goals whose arguments are all variables, each with the rank of its first.
    tests: Vec<(Subterm, usize)>,
}

impl<'clause> Body<'clause> {
    fn arguments(
        &self,
        (term, node): Subterm,
    ) -> impl DoubleEndedIterator<Item = Subterm> + use<'clause> {
        let (heap, nodes) = (self.heap, self.read.spans.arguments(node));
        nodes
            .iter()
            .take(heap.arity(term))
            .enumerate()
            .map(move |(at, node)| (heap.arg(term, at), *node))
    }

    fn walk(&mut self, rule: Subterm) {
        let is_rule =
            [Atom::NECK, Atom::GRAMMAR_NECK, Atom::SINGLE_SIDED_NECK].contains(&rule.0.name());
        let (true, &[head, body]) = (
            is_rule,
            &self.arguments(rule).take(3).collect::<Vec<_>>()[..],
        ) else {
            return self.note_uses(rule, None);
        };
        let is_grammar = rule.0.name() == Atom::GRAMMAR_NECK;
        let (mut pending, mut part) = (vec![Step::Goal(body)], None);
        self.note_uses(head, part);
        while let Some(step) = pending.pop() {
            match step {
                Step::Open(kind) => {
                    self.parts.push(Part {
                        kind,
                        outer: part,
                        ranks: self.count..self.count,
                    });
                    part = Some(self.parts.len() - 1);
                }
                Step::Close => {
                    let Some(closed) = part.map(|part| &mut self.parts[part]) else {
                        continue;
                    };
                    (closed.ranks.end, part) = (self.count, closed.outer);
                }
                Step::Goal(goal) => self.visit_goal(goal, part, is_grammar, &mut pending),
            }
        }
    }

    /// Notes the uses in a plain goal, or queues the parts of a control construct.
    fn visit_goal(
        &mut self,
        goal: Subterm,
        part: Option<usize>,
        is_grammar: bool,
        pending: &mut Vec<Step>,
    ) {
        match self
            .heap
            .functor(goal.0)
            .map(|(name, arity)| (name.text(), arity))
        {
            Some(("," | "->" | "*->", 2)) => {
                pending.extend(self.arguments(goal).rev().map(Step::Goal))
            }
            Some(("{}", 1)) if is_grammar => {
                pending.extend(self.arguments(goal).map(Step::Goal));
            }
            Some((";" | "|", 2)) => {
                pending.push(Step::Close);
                for branch in self.arguments(goal).rev() {
                    pending.extend([Step::Close, Step::Goal(branch), Step::Open(Kind::Branch)]);
                }
                pending.push(Step::Open(Kind::Disjunction));
            }
            Some(("\\+", 1)) => {
                pending.push(Step::Close);
                pending.extend(self.arguments(goal).map(Step::Goal));
                pending.push(Step::Open(Kind::Negation));
            }
            Some((_, 1 | 2))
                if self
                    .arguments(goal)
                    .all(|(argument, _)| argument.is_variable()) =>
            {
                // In a grammar rule the name may be a non-terminal's.
                self.tests
                    .extend((!is_grammar).then_some((goal, self.count)));
                self.note_uses(goal, part);
            }
            _ => self.note_uses(goal, part),
        }
    }

    fn note_uses(&mut self, term: Subterm, part: Option<usize>) {
        let mut pending = vec![term];
        while let Some((term, node)) = pending.pop() {
            if term.is_variable() {
                self.uses.entry(term).or_default().push(Use {
                    rank: self.count,
                    part,
                    node,
                });
                self.count += 1;
            }
            pending.extend(self.arguments((term, node)).rev());
        }
    }

    fn around(&self, used: &Use) -> impl Iterator<Item = &Part> {
        let outer = |part: &&Part| part.outer.map(|outer| &self.parts[outer]);
        std::iter::successors(used.part.map(|part| &self.parts[part]), outer).take(DEEPEST)
    }

    /// How many of `others` no run through `used` can reach, as they lie in another branch.
    fn in_other_branches(&self, used: &Use, others: &[Use]) -> usize {
        let total = |kind| -> usize {
            self.around(used)
                .filter(|part| part.kind == kind)
                .map(|part| count_within(others, part))
                .sum()
        };
        total(Kind::Disjunction).saturating_sub(total(Kind::Branch))
    }

    fn is_new(&self, uses: &[Use], at: usize) -> bool {
        self.in_other_branches(&uses[at], &uses[..at]) == at
    }

    /// The kind of place in which this use is its variable's only one, if any.
    fn lone_in(&self, uses: &[Use], at: usize) -> Option<&'static str> {
        let negation = self
            .around(&uses[at])
            .find(|part| part.kind == Kind::Negation);
        if negation.is_some_and(|part| count_within(uses, part) == 1) && self.is_new(uses, at) {
            return Some("\\+");
        }
        (self.in_other_branches(&uses[at], uses) == uses.len() - 1).then_some("branch")
    }

    /// A plain variable must not stand alone, and a marked one must.
    fn misuse(&self, name: Atom, variable: Cell) -> Option<Warning> {
        let uses = self.uses.get(&variable).filter(|uses| uses.len() > 1)?;
        let span = |at: usize| self.read.spans.span(uses[at].node);
        match VariableName::of(name.text()) {
            VariableName::Plain => (0..uses.len()).find_map(|at| {
                Some((
                    span(at),
                    format!("Singleton variable in {}: {name}", self.lone_in(uses, at)?),
                ))
            }),
            VariableName::Marked => (0..uses.len())
                .find(|at| self.lone_in(uses, *at).is_none())
                .map(|at| {
                    (
                        span(at),
                        format!("Singleton-marked variable appears more than once: {name}"),
                    )
                }),
            VariableName::Numbered => None,
        }
    }

    fn known_outcome(&self, ((goal, node), rank): &(Subterm, usize)) -> Option<Warning> {
        let (name, arguments) = (goal.name().text(), self.heap.args(*goal));
        let outcome = match arguments[..] {
            [_] if name == "var" => true,
            [_] if NEVER_UNBOUND.split(' ').any(|test| test == name) => false,
            [left, right] if left != right && (name == "==" || name == "\\==") => name != "==",
            _ => return None,
        };
        let is_new = |(variable, rank): (&Cell, usize)| {
            let uses = self.uses.get(variable).map_or(&[][..], Vec::as_slice);
            uses.binary_search_by_key(&rank, |used| used.rank)
                .is_ok_and(|at| self.is_new(uses, at))
        };
        arguments.iter().zip(*rank..).any(is_new).then(|| {
            let named = |variable: &Cell| {
                self.read
                    .variables
                    .iter()
                    .find(|(_, named)| named == variable)
                    .map_or("_", |(name, _)| name.text())
            };
            let test = match &arguments[..] {
                [left, right] => format!("{}{name}{}", named(left), named(right)),
                _ => format!("{name}({})", named(&arguments[0])),
            };
            (
                self.read.spans.span(*node),
                format!("Test is always {outcome}: {test}"),
            )
        })
    }
}

fn count_within(uses: &[Use], part: &Part) -> usize {
    let before = |rank| uses.partition_point(|used| used.rank < rank);
    before(part.ranks.end) - before(part.ranks.start)
}
