//! The search tree.

use byrdwatch::protocol::*;

use crate::rig::Rig;

const COLOURS: &str = "col(red).\ncol(green).\ncol(blue).\nfirst(C) :- col(C), C \\== red, !.\nany(C) :- col(C), C \\== red.";

pub fn rows(rig: &mut Rig) -> Vec<String> {
    rig.viewport.tree = 0..40;
    let view = rig.view();
    let row = |(index, row): (usize, &TreeRow)| {
        let (fold, here) = (
            if row.folded == Some(true) { "+" } else { "" },
            if view.tree_current == Some(index) {
                " <"
            } else {
                ""
            },
        );
        format!(
            "{}{fold}{:?} {}{here}",
            " ".repeat(row.depth),
            row.status,
            row.text
        )
    };
    view.tree.rows.iter().enumerate().map(row).collect()
}

#[test]
fn branches_are_told_apart() {
    let mut rig = Rig::new(COLOURS, "first(C)");
    assert_eq!(
        rows(rig.creep_to("Call: red\\==red")),
        [
            "Active first(C)  line 4",
            " Exited col(red)",
            "  Exited line 1: col(red)",
            "  Open line 2: col(green)",
            "  Open line 3: col(blue)",
            " Active red\\==red <",
        ]
    );
    assert_eq!(
        rows(rig.send(Command::Leap)),
        [
            "Exited first(green)  line 4",
            " Exited col(green)",
            "  Failed line 1: col(red)",
            "  Exited line 2: col(green)",
            "  Pruned line 3: col(blue)",
            " Failed red\\==red",
            " Exited green\\==red",
        ]
    );
}

#[test]
fn the_proof_is_that_of_the_current_answer() {
    let mut rig = Rig::new(COLOURS, "any(C)");
    rig.viewport.proof_only = true;
    assert_eq!(
        rows(rig.send(Command::Leap)),
        [
            "Exited any(green)  line 5",
            " Exited col(green)  line 2",
            " Exited green\\==red"
        ]
    );
    rig.send(Command::NextSolution).send(Command::Leap);
    assert_eq!(
        rows(&mut rig),
        [
            "Exited any(blue)  line 5",
            " Exited col(blue)  line 3",
            " Exited blue\\==red"
        ]
    );
}

#[test]
fn a_node_folds_and_leads_to_its_moment() {
    let mut rig = Rig::new(COLOURS, "first(C)");
    rows(rig.send(Command::Leap));
    let nodes = rig.view().tree.rows;
    rig.viewport.toggled_nodes.insert(nodes[1].event);
    assert_eq!(
        rows(&mut rig)[1..3],
        [" +Exited col(green)", " Failed red\\==red"]
    );
    assert_eq!(
        rig.send(Command::GoTo(nodes[5].event)).at(),
        "Call: red\\==red"
    );
}

#[test]
fn going_back_shows_the_tree_as_it_was() {
    let mut rig = Rig::new(
        COLOURS,
        "catch((any(C), C == blue, throw(C)), _, true), \\+ first(blue) ; true",
    );
    let mut seen = Vec::new();
    while matches!(rig.view().state, State::Paused(_)) {
        seen.push((rig.view().timeline.current, rows(&mut rig)));
        rig.send(Command::Creep);
    }
    assert!(
        seen.iter()
            .any(|(_, rows)| rows.iter().any(|row| row.contains("Raised throw(blue)")))
    );
    for (event, shown) in seen.into_iter().rev() {
        assert_eq!(rows(rig.send(Command::GoTo(event))), shown);
    }
}

#[test]
fn a_long_search_is_thinned_and_keeps_its_proof() {
    let mut rig = Rig::new(
        "go(X) :- start, between(1, 30000, X), X >= 30000.\nstart.",
        "go(X)",
    );
    rows(rig.send(Command::Leap));
    assert!((5_000..=20_000).contains(&rig.view().tree.total));
    rig.viewport.proof_only = true;
    let proof: Vec<String> = rows(&mut rig)
        .into_iter()
        .filter(|row| !row.contains("earlier step"))
        .collect();
    assert_eq!(
        proof,
        [
            "Exited go(30000)  line 1",
            " Exited start  line 2",
            " Exited between(1,30000,30000)",
            " Exited 30000>=30000"
        ]
    );
}
