//! Seeded tests over generated programs and specs: the debugger changes no answer, and no spec
//! upsets it.

use std::cell::RefCell;
use std::rc::Rc;

use byrdwatch::builtins::host::system::SystemHost;
use byrdwatch::builtins::host::{Channel, Host, HostReply, HostRequest};
use byrdwatch::builtins::{dialect, loader};
use byrdwatch::console::LineDebugger;
use byrdwatch::debugger::runtime::event::Event;
use byrdwatch::debugger::runtime::new_machine;
use byrdwatch::machine::{Filter, Machine};
use byrdwatch::protocol::Outcome;
use byrdwatch::syntax::{ReadOptions, read_whole};
use byrdwatch::term::{Atom, Cell};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

/// Keeps standard output, drops standard error, and creeps at every prompt.
struct Creeper(Rc<RefCell<String>>, SystemHost);

impl Host for Creeper {
    fn request(&mut self, request: HostRequest) -> HostReply {
        match request {
            HostRequest::Write(Channel::Output, text) => *self.0.borrow_mut() += &text,
            HostRequest::Write(..) | HostRequest::Flush => {}
            HostRequest::ReadLine { .. } => return HostReply::Bytes(b"c\n".as_slice().into()),
            other => return self.1.request(other),
        }
        HostReply::Done
    }
}

struct Bench {
    machine: Machine,
    output: Rc<RefCell<String>>,
}

impl Bench {
    fn new(fixture: &str) -> Bench {
        let output = Rc::<RefCell<String>>::default();
        let mut debugger = LineDebugger::new(
            new_machine(Box::new(Creeper(output.clone(), SystemHost::default()))),
            false,
        );
        let load = loader::load_goal(debugger.machine(), &[crate::support::fixture(fixture)]);
        assert_eq!(debugger.solve(load, "loading"), Outcome::Succeeded);
        // Every copy would load these libraries anew.
        let warm_up = read(
            debugger.machine(),
            "message_to_codes(error(type_error(a,b),_),_,_), dif(_,a), freeze(_,true)",
        );
        assert_eq!(debugger.solve(warm_up, "warming up"), Outcome::Succeeded);
        Bench {
            machine: debugger.driver.machine,
            output,
        }
    }

    /// Runs a goal on a copy of the machine, and gives that with what the goal printed.
    fn solve(&self, text: &str) -> (LineDebugger, String) {
        let mut debugger = LineDebugger::new(self.machine.clone(), false);
        let goal = read(debugger.machine(), text);
        assert_eq!(debugger.solve(goal, ""), Outcome::Succeeded, "{text}");
        (debugger, self.output.take())
    }
}

fn read(machine: &mut Machine, text: &str) -> Cell {
    let operators = dialect::operators(machine, Atom::USER);
    read_whole(&mut machine.heap, text, &operators, ReadOptions::default())
        .unwrap_or_else(|_| panic!("{text}"))
        .term
}

fn samples<T>(count: usize, strategy: impl Strategy<Value = T>) -> Vec<T> {
    let mut runner = TestRunner::deterministic();
    (0..count)
        .map(|_| strategy.new_tree(&mut runner).unwrap().current())
        .collect()
}

/// Fills the `@` of a form with these parts.
fn fill(form: &str, parts: &[String]) -> String {
    parts
        .iter()
        .fold(form.to_owned(), |text, part| text.replacen('@', part, 1))
}

fn forms(
    forms: &'static [&'static str],
    part: impl Strategy<Value = String>,
) -> impl Strategy<Value = String> {
    (select(forms), prop::collection::vec(part, 4)).prop_map(|(form, parts)| fill(form, &parts))
}

fn argument() -> impl Strategy<Value = String> + Clone {
    select(&["X", "X", "Y", "Y", "Z", "_", "1", "2", "f(X)"][..]).prop_map(String::from)
}

/// Clauses for `p0/2` to `p2/2`. Each calls only later ones, so all terminate.
fn program() -> impl Strategy<Value = String> {
    const SIMPLE: &[&str] = &[
        "next(@,@)",
        "next(@,@)",
        "next(@,@)",
        "next(@,@)",
        "next(@,@)",
        "@ = @",
        "@ \\== @",
        "!",
        "true",
        "member(@,[1,2])",
        "dif(@,@)",
        "freeze(@,write(woken))",
        "write(seen)",
        "(@ == 2 -> throw(ball) ; true)",
    ];
    const COMPOUND: &[&str] = &[
        "(@,@)",
        "(@,@)",
        "(@ ; @)",
        "(@ -> @ ; @)",
        "(@ *-> @ ; @)",
        "\\+ \\+ (@)",
        "call((@))",
        "once((@))",
        "catch((@),ball,(@))",
        "findall(X,(@),_)",
        "call_cleanup((@),write(cleaned))",
    ];
    let body = forms(SIMPLE, argument()).prop_recursive(2, 6, 3, |goal| forms(COMPOUND, goal));
    let clause = (forms(&["this(@,@)"], argument()), body)
        .prop_map(|(head, body)| format!("({head} :- {body})"));
    prop::collection::vec(prop::collection::vec(clause, 2..4), 3).prop_map(|predicates| {
        let rename = |(level, clauses): (usize, &Vec<String>)| {
            clauses
                .join(",")
                .replace("this", &format!("p{level}"))
                .replace("next", &format!("p{}", level + 1))
        };
        predicates
            .iter()
            .enumerate()
            .map(rename)
            .collect::<Vec<_>>()
            .join(",")
    })
}

#[test]
fn answers_are_the_same_in_all_modes_and_under_breakpoints_that_continue() {
    const BREAKPOINTS: [&str; 6] = [
        "true",
        "spy([p1,p3], -unleash), spy(p2, -[print,flit])",
        "spy(p1, -[fail,hide]), add_breakpoint([goal(G),true(G=p2(1,1)),false], _)",
        "add_breakpoint([advice,pred(p2/2)]-[goal_private(P),true(P=seen)], _), spy(p1, call-[inv(I),proceed,qskip(I)])",
        "spy([p0,p2])",
        "assertz((prolog_trace_interception(_,F,_,continue) :- prolog_frame_attribute(F,goal,_))), visible([+all,+cut])",
    ];
    let (mut bench, mut answers) = (Bench::new("breakpoints/answers.pl"), 0);
    let empty = bench.machine.clone();
    for program in samples(60, program()) {
        bench.machine = empty.clone();
        bench.machine = bench
            .solve(&format!("maplist(assertz, [{program}])"))
            .0
            .driver
            .machine;
        let expected = bench.solve("answers").1;
        answers += expected.lines().count();
        for (breakpoints, mode) in BREAKPOINTS
            .iter()
            .flat_map(|set| ["nodebug", "zip", "debug", "trace"].map(|mode| (set, mode)))
        {
            assert_eq!(
                bench.solve(&format!("{breakpoints}, {mode}, answers")).1,
                expected,
                "{mode}, {breakpoints}\n{program}"
            );
        }
    }
    assert!(
        answers > 120,
        "the programs have too few answers to tell: {answers}"
    );
}

/// The machine tries some tests by itself, which it cannot do under `\+ \+`.
#[test]
fn a_spec_holds_at_the_same_ports_whoever_tries_its_tests() {
    const TESTS: &[&str] = &[
        "true",
        "@ == @",
        "@ = @",
        "@ \\= @",
        "@ < @",
        "var(@)",
        "integer(@)",
        "(@ = 1 ; @ = 2)",
        "\\+ @ == @",
        "(Z is @ + 1, Z > 2)",
        "(@ == 1 -> fail ; true)",
        "small(@)",
        "(small(@), !, @ == 2)",
        "memberchk(@, [2, f(_)])",
        "(length([@,@], N), N > 1)",
        "compare(<, @, @)",
        "catch(atom_length(@, 1), _, fail)",
        "(write(tried), small(@))",
        "\\+ \\+ (freeze(@, write(woken)), @ = 1)",
    ];
    const COUNTS: &[&str] = &[
        "true",
        "true",
        "true",
        "depth(1)",
        "depth(2)",
        "[inv(I),true(I mod 2 =:= 0)]",
    ];
    let (bench, mut hits) = (Bench::new("breakpoints/answers.pl"), 0);
    let tests = (
        forms(&["goal(p3(@,@))"], argument()),
        select(COUNTS),
        forms(TESTS, argument()),
        forms(TESTS, argument()),
    );
    for ((goal, count, first, second), mode) in samples(200, tests)
        .into_iter()
        .zip(["zip", "debug"].iter().cycle())
    {
        let ports = |wrapper: &str| {
            let spec = format!(
                "[{wrapper} [{goal},{count},true({first}),true({second})]]-[port(P),true(print(P))]"
            );
            let calls = "forall((member(A-B, [1-_,_-2,C-C,2-f(2),1-1.0,f(D)-D]), p3(A,B)), nl)";
            bench
                .solve(&format!("spy(p3/2, {spec}), {mode}, {calls}"))
                .1
        };
        let expected = ports("\\+ \\+");
        hits += expected.matches("call").count();
        assert_eq!(
            ports(""),
            expected,
            "{goal}, {count}, {first}, {second} in {mode}"
        );
    }
    assert!(hits > 30, "{hits}");
}

fn spec() -> impl Strategy<Value = String> {
    const VALUES: &[&str] = &[
        "X",
        "Y",
        "_",
        "0",
        "1",
        "2",
        "-1",
        "99999999999999999999",
        "1.5",
        "\"s\"",
        "[]",
        "[1]",
        "[2,0,7]",
        "[a|b]",
        "foo/2",
        "foo/_",
        "_:col/1",
        "m:_",
        "3:4",
        "col(_)",
        "foo(X,Y)",
        "det",
        "print",
        "exit",
        "true",
        "throw(x)",
        "nospyall",
        "mode(X)",
        "[max_depth(a)]",
        "execution_state(X)",
    ];
    const SIMPLE: &[&str] = &[
        "@",
        "call",
        "exit",
        "redo",
        "fail",
        "print",
        "silent",
        "proceed",
        "flit",
        "ask",
        "abort",
        "trace",
        "zip",
        "off",
        "leash",
        "hide",
        "advice",
        "debugger",
        "false",
        "goal(@)",
        "pred(@)",
        "inv(@)",
        "depth(@)",
        "module(@)",
        "exited(@)",
        "true(@)",
        "ancestor(@,@)",
        "parent_inv(@)",
        "goal_private(@)",
        "private(@)",
        "line(@,@)",
        "parent_pred(@,@)",
        "port(@)",
        "bid(@)",
        "parent_clause(@,@,@)",
        "show(@)",
        "command(@)",
        "mode(@)",
        "get(@)",
        "write_term(@)",
        "(print-(@))",
        "proceed(@,@)",
        "flit(@,@)",
        "exception(@)",
        "retry(@)",
        "fail(@)",
        "redo(@)",
        "reexit(@)",
        "skip(@)",
        "qskip(@)",
        "[inv(X),skip(X)]",
        "[inv(X),redo(X)]",
        "retry(1)",
        "reexit(2)",
    ];
    const COMPOUND: &[&str] = &[
        "[@,@]",
        "[@,@]",
        "(@,@)",
        "(@ ; @)",
        "(@ -> @ ; @)",
        "(\\+ @)",
        "(m:(@))",
        "[@|@]",
    ];
    let simple = forms(SIMPLE, select(VALUES).prop_map(String::from));
    forms(
        &["(@)", "(@)-(@)", "-(@)", "-(@)"],
        simple.prop_recursive(2, 4, 2, |condition| forms(COMPOUND, condition)),
    )
}

#[test]
fn any_spec_is_refused_with_an_error_or_can_be_run() {
    let (bench, mut accepted) = (Bench::new("breakpoints/program.pl"), 0);
    for spec in samples(1500, spec()) {
        let refusal = "\\+ current_breakpoint(_:_,_,_,_,_), write(refused)";
        let (mut debugger, verdict) = bench.solve(&format!(
            "catch(add_breakpoint({spec}, _), error(_,_), ({refusal}))"
        ));
        if verdict == "refused" {
            continue;
        }
        accepted += 1;
        let goal = read(
            debugger.machine(),
            "wait(W), pair(_,W), foo(2,_), catch(boom,_,fail)",
        );
        debugger.driver.start(Atom::USER, goal, Cell::NIL);
        // A spec may well retry for ever.
        (0..60).find(|_| matches!(debugger.driver.run(&Filter::default()), Event::Ended(_)));
        debugger.driver.finish(false);
        assert_eq!(debugger.machine().query_depth(), 0, "{spec}");
        bench.output.take();
    }
    assert!(
        (300..1200).contains(&accepted),
        "{accepted} specs were accepted"
    );
}
