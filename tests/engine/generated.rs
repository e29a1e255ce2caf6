//! Seeded random programs of control constructs, unification, arithmetic and database changes. They
//! must print the same with and without boxes, with a collection every few calls, and under
//! `swipl`.

use std::cell::RefCell;
use std::fmt::Write;
use std::path::Path;
use std::rc::Rc;

use byrdwatch::builtins::host::system::SystemHost;
use byrdwatch::builtins::host::{Channel, Host, HostReply, HostRequest};
use byrdwatch::builtins::{loader, new_machine};
use byrdwatch::machine::{Filter, Machine, Reveal, Stop};
use byrdwatch::term::{Atom, Cell};

use crate::support::{finish, swipl};

const PROGRAMS: usize = 150;
const PREDICATES: usize = 4;

const DRIVER: &str = "\
:- style_check(-singleton).
:- dynamic fact/1.
show(Goal) :-
    retractall(fact(_)),
    catch(findall(Goal, limit(12, Goal), Answers), Ball, Answers = caught(Ball)),
    findall(Fact, limit(12, fact(Fact)), Facts),
    ( Answers = caught(error(Formal, _)) -> functor(Formal, Shown, _) ; Shown = Answers ),
    ( cyclic_term(Shown) -> write(cyclic) ; \\+ \\+ ( numbervars(Shown-Facts, 0, _), print(Shown-Facts) ) ), nl.
";

struct Generator(u64);

impl Generator {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self
            .0
            .wrapping_mul(6364136223846793005)
            .wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }

    fn pick(&mut self, options: &[&str]) -> String {
        options[self.below(options.len())].into()
    }

    fn variable(&mut self) -> String {
        self.pick(&["A", "B", "C", "D", "E", "F"])
    }

    fn term(&mut self, depth: usize) -> String {
        match self.below(if depth == 0 { 7 } else { 11 }) {
            0..=4 => self.variable(),
            5 | 6 => self.pick(&[
                "a",
                "1",
                "2",
                "[]",
                "_",
                "_",
                "1.5",
                "\"s\"",
                "12345678901234567890123",
            ]),
            7 => format!("f({})", self.term(depth - 1)),
            8 => format!(
                "g({}, {}, {})",
                self.term(depth - 1),
                self.term(0),
                self.term(depth - 1)
            ),
            _ => format!("[{}|{}]", self.term(depth - 1), self.term(depth - 1)),
        }
    }

    /// A predicate calls only later ones, so every program ends.
    fn goal(&mut self, program: usize, caller: usize, depth: usize) -> String {
        let inner = |generator: &mut Generator| generator.goal(program, caller, depth - 1);
        match self.below(if depth == 0 { 14 } else { 30 }) {
            0..=3 if caller + 1 < PREDICATES => {
                let callee = caller + 1 + self.below(PREDICATES - caller - 1);
                format!("p{program}_{callee}({}, {})", self.term(1), self.term(1))
            }
            0..=5 => format!("member({}, [1, 2, {}])", self.variable(), self.term(1)),
            6 | 7 => format!("{} = {}", self.variable(), self.term(2)),
            8 => format!(
                "{} {} {}",
                self.term(1),
                self.pick(&["=", "\\=", "\\=="]),
                self.term(1)
            ),
            9 => {
                let (input, output) = (self.variable(), self.variable());
                format!("( integer({input}), {input} < 2 -> {output} is {input} * 2 + 1 ; true )")
            }
            10 => self.pick(&["!", "!", "true", "fail"]),
            11 => format!(
                "{}({})",
                self.pick(&["nonvar", "atomic", "ground"]),
                self.variable()
            ),
            12 => format!(
                "{}(fact({}))",
                self.pick(&["assertz", "asserta"]),
                self.pick(&["1", "2", "f(_)"])
            ),
            13 => format!(
                "ignore({}(fact({})))",
                self.pick(&["retract", "call"]),
                self.variable()
            ),
            14..=19 => format!("({}, {})", inner(self), inner(self)),
            20 | 21 => format!("({} ; {})", inner(self), inner(self)),
            22..=24 => {
                format!(
                    "({} {} {} ; {})",
                    inner(self),
                    self.pick(&["->", "->", "*->"]),
                    inner(self),
                    inner(self)
                )
            }
            25 => format!("{}(({}))", self.pick(&["\\+", "call", "once"]), inner(self)),
            26 => format!(
                "findall({}, ({}), G), G = {}",
                self.variable(),
                inner(self),
                self.variable()
            ),
            27 => format!(
                "catch(({}, throw(ball({}))), ball({}), ({}))",
                inner(self),
                self.term(0),
                self.term(0),
                inner(self)
            ),
            28 => format!("(retract(fact({})) ; true)", self.variable()),
            _ => format!("({} -> {})", inner(self), inner(self)),
        }
    }
}

fn source(seed: u64) -> String {
    let (mut generator, mut text) = (Generator(seed), DRIVER.to_owned());
    for program in 0..PROGRAMS {
        for predicate in 0..PREDICATES {
            for _ in 0..2 + generator.below(2) {
                let (first, second, depth) =
                    (generator.term(2), generator.term(1), generator.below(4));
                writeln!(
                    text,
                    "p{program}_{predicate}({first}, {second}) :- {}.",
                    generator.goal(program, predicate, depth)
                )
                .unwrap();
            }
        }
    }
    let goals = (0..PROGRAMS)
        .map(|program| format!("show(p{program}_0(_, _)), show(p{program}_1([_|_], 1))"));
    text + "main :- " + &goals.collect::<Vec<_>>().join(",\n") + ".\n"
}

struct Capture(SystemHost, Rc<RefCell<String>>);

impl Host for Capture {
    fn request(&mut self, request: HostRequest) -> HostReply {
        let HostRequest::Write(Channel::Output, text) = request else {
            return self.0.request(request);
        };
        self.1.borrow_mut().push_str(&text);
        HostReply::Done
    }
}

fn solve(machine: &mut Machine, goal: Cell, prepare: impl FnOnce(&mut Machine)) {
    machine.start(Atom::USER, goal, Cell::NIL);
    prepare(machine);
    let end = std::iter::repeat_with(|| machine.run())
        .find(|stop| !matches!(stop, Stop::Port(_) | Stop::Requested));
    assert!(matches!(end, Some(Stop::Answer { .. })), "{end:?}");
}

/// What the program prints, and how many events it makes.
fn run(file: &Path, prepare: impl FnOnce(&mut Machine)) -> (String, u64) {
    let output = Rc::default();
    let mut machine = new_machine(Box::new(Capture(SystemHost::default(), Rc::clone(&output))));
    let load = loader::load_goal(&mut machine, &[file]);
    solve(&mut machine, load, |_| {});
    machine.finish(false);
    solve(&mut machine, Atom::new("main").into(), prepare);
    (output.take(), machine.counters.event)
}

fn assert_same(actual: &str, expected: &str, what: &str) {
    for (number, (actual, expected)) in actual.lines().zip(expected.lines()).enumerate() {
        assert_eq!(actual, expected, "{what}: program {}", number / 2);
    }
    assert_eq!(
        (actual.lines().count(), expected.lines().count()),
        (2 * PROGRAMS, 2 * PROGRAMS),
        "{what}"
    );
}

#[test]
fn random_programs_answer_alike_in_every_way() {
    let folder = tempfile::tempdir().unwrap();
    for seed in 1..=3 {
        let file = folder.path().join(format!("seed_{seed}.pl"));
        std::fs::write(&file, source(seed)).unwrap();
        let (plain, _) = run(&file, |_| {});
        assert!(
            plain.lines().filter(|line| line.starts_with("[p")).count() > PROGRAMS / 2,
            "most queries have answers"
        );
        assert_same(
            &run(&file, |machine| machine.limits.stress_collector = true).0,
            &plain,
            "collecting",
        );
        let (leapt, events) = run(&file, |machine| machine.set_reveal(Reveal::User));
        assert_same(&leapt, &plain, "leaping");
        let (stepped, stepped_events) = run(&file, |machine| {
            machine.set_reveal(Reveal::User);
            machine.set_filter(Filter {
                from_event: 0,
                ..Filter::default()
            });
            machine.limits.stress_collector = true;
        });
        assert_same(&stepped, &plain, "stepping");
        assert_eq!(stepped_events, events);
        if let Some(mut swipl) = swipl() {
            let theirs = finish(swipl.args(["-g", "main", "-t", "halt"]).arg(&file), "");
            assert_same(&plain, &theirs.stdout, &format!("swipl, seed {seed}"));
        }
    }
}
