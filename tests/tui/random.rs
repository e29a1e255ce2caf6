//! Random keys, clicks, pastes, resizes and saves never panic or hang the app or its worker.
//!
//! The runs are seeded. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` ask for more, and for others.

use std::sync::LazyLock;
use std::{env, fs};

use crossterm::event::{Event, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::driver::{Driver, Project, key};

/// It has no recursion and no way out to other files, so whatever is cut from it, it ends and does
/// no harm.
const PROGRAM: &str = "\
:- dynamic seen/1.
col(red).   col('grün 日本'). /* a comment
that goes on */ col(blue).
pick(C) :-\tcol(C), C \\== red, !.
check(X) :- ( col(X), X == blue -> true ; \\+ col(X) ), assertz(seen(X)).
risky(X) :- catch(atom_length(X, _), error(E, _), (print(E), nl)).
greet --> [hello], ( [world] ; [] ).
main(C, L) :-
    pick(C), freeze(W, write(W)), check(W), risky(_), seen(W),
    phrase(greet, [hello, world], _), findall(X-[1,2,3], col(X), L), col(_).
";

const TYPED: [&str; 10] = [
    "main(C, L)",
    "col(X)",
    "C == blue",
    "X is 1/0",
    "foo(",
    "read(X)",
    "2",
    "redo 2",
    "日本\x1b\n",
    "[exit]-[print]",
];

/// Every key that the reference lists.
static KEYS: LazyLock<Vec<String>> = LazyLock::new(|| {
    let reference = byrdwatch::tui::key_reference();
    let actions = reference
        .split("## While typing")
        .next()
        .unwrap()
        .lines()
        .filter(|line| line.starts_with("| `"));
    let names = actions.flat_map(|line| {
        line.split(" | ")
            .next()
            .unwrap()
            .split('`')
            .skip(1)
            .step_by(2)
    });
    // Saving the trace writes wherever the typing says, so Ctrl-S is pressed only as part of an
    // edit.
    names
        .filter(|name| *name != "ctrl-s")
        .chain(["y", "delete", "ctrl-u", "ctrl-q"])
        .map(String::from)
        .collect()
});

#[derive(Clone, Debug)]
enum Move {
    Key(String),
    Enter(&'static str),
    Mouse(MouseEventKind, u16, u16),
    Resize(u16, u16),
    /// Saves the program without this line, if it has one.
    SaveWithout(usize),
    EditAndSave,
    Delete,
}

fn moves() -> impl Strategy<Value = Move> {
    let common = [
        "space",
        "space",
        "space",
        "space",
        "backspace",
        "esc",
        "enter",
        "j",
        "R",
    ]
    .map(String::from)
    .to_vec();
    let mouse = vec![
        MouseEventKind::Down(MouseButton::Left),
        MouseEventKind::ScrollDown,
        MouseEventKind::ScrollUp,
    ];
    prop_oneof![
        30 => select(KEYS.clone()).prop_map(Move::Key),
        30 => select(common).prop_map(Move::Key),
        4 => select(TYPED.to_vec()).prop_map(Move::Enter),
        4 => (select(mouse), 0..130u16, 0..40u16).prop_map(|(kind, column, row)| Move::Mouse(kind, column, row)),
        2 => (0..140u16, 0..40u16).prop_map(|(width, height)| Move::Resize(width, height)),
        2 => (0..14usize).prop_map(Move::SaveWithout),
        1 => select(vec![Move::EditAndSave, Move::Delete]),
    ]
}

fn config() -> ProptestConfig {
    let mut config = ProptestConfig {
        failure_persistence: None,
        max_shrink_iters: 300,
        ..ProptestConfig::default()
    };
    if env::var_os("PROPTEST_CASES").is_none() {
        config.cases = 12;
    }
    if env::var_os("PROPTEST_RNG_SEED").is_none() {
        config.rng_seed = RngSeed::Fixed(1980);
    }
    config
}

fn make(next: Move, driver: &mut Driver, project: &Project) {
    match next {
        Move::Key(name) => driver.input(key(&name)),
        Move::Enter(text) => driver.input(Event::Paste(text.into())).keys("enter"),
        Move::Mouse(kind, column, row) => driver.input(Event::Mouse(MouseEvent {
            kind,
            column,
            row,
            modifiers: KeyModifiers::NONE,
        })),
        Move::Resize(width, height) => driver.resize((width, height)),
        Move::SaveWithout(line) => {
            let kept = PROGRAM
                .split_inclusive('\n')
                .enumerate()
                .filter(|(index, _)| *index != line);
            project.write_by_rename("main.pl", kept.map(|(_, text)| text).collect::<String>());
            driver.reload()
        }
        Move::EditAndSave => driver.keys("esc esc e home enter ctrl-s esc"),
        Move::Delete => {
            fs::remove_file(project.path("main.pl")).ok();
            driver.reload()
        }
    };
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn nothing_panics_or_hangs(moves in prop::collection::vec(moves(), 0..300)) {
        let project = Project::new(PROGRAM);
        let mut driver = project.debug("main(C, L)");
        for next in moves {
            make(next, &mut driver, &project);
            prop_assert!(!driver.text().contains("byrdwatch has a bug"), "the worker panicked");
        }
        project.write("main.pl", PROGRAM);
        driver.resize((100, 30)).keys("esc esc esc a").reload().keys(":").type_text("?- col(blue)").keys("enter").expect("?- col(blue).");
    }
}
