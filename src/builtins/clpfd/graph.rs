//! Two graph algorithms for the global constraints. A graph is each node's list of successors.

const UNSET: usize = usize::MAX;

/// Numbers each node's strongly connected component (Tarjan's algorithm, with its own stack).
pub fn components(successors: &[Vec<usize>]) -> Vec<usize> {
    let unset = || vec![UNSET; successors.len()];
    let (mut component, mut discovered, mut lowest) = (unset(), unset(), unset());
    let (mut open, mut path, mut clock) = (Vec::new(), Vec::new(), 0);
    for root in 0..successors.len() {
        path.extend((discovered[root] == UNSET).then_some((root, 0)));
        while let Some((node, edge)) = path.pop() {
            if edge == 0 {
                (discovered[node], lowest[node], clock) = (clock, clock, clock + 1);
                open.push(node);
            } else if let previous = successors[node][edge - 1]
                && component[previous] == UNSET
            {
                lowest[node] = lowest[node].min(lowest[previous]);
            }
            if let Some(&next) = successors[node].get(edge) {
                path.push((node, edge + 1));
                path.extend((discovered[next] == UNSET).then_some((next, 0)));
            } else if lowest[node] == discovered[node] {
                while component[node] == UNSET {
                    component[open.pop().unwrap_or(node)] = node;
                }
            }
        }
    }
    component
}

/// Gives each variable one of its choices, and no value twice. Returns each value's owner, or a
/// variable that can get none.
pub fn matching(choices: &[Vec<usize>], value_count: usize) -> Result<Vec<Option<usize>>, usize> {
    let (mut owner, mut chosen) = (vec![None; value_count], vec![UNSET; choices.len()]);
    // For each value, the search that last reached it and the variable from which.
    let mut reached = vec![(UNSET, UNSET); value_count];
    let mut queue = std::collections::VecDeque::new();
    for start in 0..choices.len() {
        queue.clear();
        queue.push_back(start);
        let mut value = 'search: loop {
            let variable = queue.pop_front().ok_or(start)?;
            for &value in &choices[variable] {
                if reached[value].0 != start {
                    reached[value] = (start, variable);
                    match owner[value] {
                        Some(rival) => queue.push_back(rival),
                        None => break 'search value,
                    }
                }
            }
        };
        while value != UNSET {
            let variable = reached[value].1;
            owner[value] = Some(variable);
            value = std::mem::replace(&mut chosen[variable], value);
        }
    }
    Ok(owner)
}
