//! The list predicates that are built in: length, membership and sorting. Also `between/3`.

use crate::atom;
use crate::builtins::arguments;
use crate::machine::{BuiltinTable, Error, Machine, Solved};
use crate::term::{Atom, Cell, Heap, Number};

pub const BUILTINS: BuiltinTable = &[
    ("is_list", 1, |machine, terms| {
        Ok(machine.heap.skip_list(terms[0]).1 == Cell::NIL)
    }),
    ("$skip_list", 3, skip_list),
    ("length", 2, length),
    ("memberchk", 2, memberchk),
    ("sort", 2, |machine, terms| {
        sort(
            machine,
            terms,
            &[],
            Order {
                descending: false,
                unique: true,
            },
        )
    }),
    ("msort", 2, |machine, terms| {
        sort(machine, terms, &[], Order::STABLE)
    }),
    ("keysort", 2, keysort),
    ("sort", 4, sort_by_key),
    ("between", 3, between),
];

fn skip_list(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let (count, rest) = machine.heap.skip_list(terms[1]);
    Ok(machine.heap.unify(terms[2], rest) && machine.heap.unify(terms[0], Cell::count(count)))
}

fn length(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let [list, wanted] = [terms[0], terms[1]];
    if !wanted.is_variable() && !wanted.is_integer() {
        return Err(Error::type_error("integer", wanted));
    }
    let (count, rest) = machine.heap.skip_list(list);
    let is_negative = machine
        .heap
        .as_number(wanted)
        .is_some_and(|number| number.to_float() < 0.0);
    if is_negative {
        return Err(Error::domain("not_less_than_zero", wanted));
    }
    if rest == Cell::NIL {
        return machine.unify(wanted, Cell::count(count));
    }
    if !rest.is_variable() {
        return Err(Error::type_error("list", list));
    }
    if rest == wanted {
        return Err(Error::resource("infinite_list"));
    }
    let missing = if wanted.is_variable() {
        let missing = machine.retry_state().map_or(0, |[missing, _]| missing);
        machine.retry_later([missing + 1, 0]);
        missing as usize
    } else {
        let Some(missing) = wanted
            .as_small()
            .map_or(usize::MAX, |wanted| wanted as usize)
            .checked_sub(count)
        else {
            return Ok(false);
        };
        missing
    };
    machine.reserve(missing.saturating_mul(2))?;
    let heap = &mut machine.heap;
    let tail = if missing == 0 {
        Cell::NIL
    } else {
        Cell::compound(Atom::CONS, 2, heap.cells.len())
    };
    for left in (0..missing).rev() {
        let next = Cell::compound(Atom::CONS, 2, heap.variable().index() + 2);
        heap.cells.push(if left == 0 { Cell::NIL } else { next });
    }
    Ok(heap.unify(rest, tail) && heap.unify(wanted, Cell::count(count + missing)))
}

fn memberchk(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let ([item, list], heap) = ([terms[0], terms[1]], &mut machine.heap);
    let (key, mut rest) = (item.key(), list);
    // A list with more cells than the heap is cyclic.
    for _ in 0..=heap.cells.len() {
        if !rest.is_cons() {
            break;
        }
        let element = heap.arg(rest, 0);
        if element == item {
            return Ok(true);
        }
        if key == 0 || element.key() == 0 || element.key() == key {
            let (unifies, wakes) =
                heap.tentatively(|heap| (heap.unify(item, element), !heap.woken.is_empty()));
            if unifies && wakes {
                // A constraint may refuse this element, and then the search goes on.
                let goal = heap.compound(atom!("$memberchk"), &[rest, item]);
                return machine.continue_with(Atom::SYSTEM, goal);
            } else if unifies {
                return Ok(heap.unify(item, element));
            }
        }
        rest = heap.arg(rest, 1);
    }
    if rest.is_attributed() {
        // Its hooks may make it any list.
        let goal = heap.compound(atom!("$memberchk"), &[rest, item]);
        return machine.continue_with(Atom::SYSTEM, goal);
    }
    if rest.is_variable() {
        let tail = heap.variable();
        let extension = heap.cons(item, tail);
        return Ok(heap.unify(rest, extension));
    }
    if rest == Cell::NIL {
        Ok(false)
    } else {
        Err(Error::type_error("list", rest))
    }
}

#[derive(Clone, Copy)]
struct Order {
    descending: bool,
    unique: bool,
}

impl Order {
    const STABLE: Order = Order {
        descending: false,
        unique: false,
    };
}

/// Sorts `terms[0]` into `terms[1]` by the subterm at `path`.
fn sort(machine: &mut Machine, terms: &[Cell], path: &[usize], order: Order) -> Solved {
    let heap = &mut machine.heap;
    let elements = match heap.skip_list(terms[0]).1 {
        // A cyclic list has finitely many different elements.
        rest if rest.is_cons() && order.unique => heap.list_items(terms[0]).collect(),
        _ => arguments::list(heap, terms[0])?,
    };
    let keyed = elements
        .into_iter()
        .map(|element| Ok((key_at(heap, element, path)?, element)));
    let mut keyed: Vec<(Cell, Cell)> = keyed.collect::<Result<_, Error>>()?;
    if keyed.iter().any(|(key, _)| key.is_compound()) && heap.is_cyclic(terms[0]) {
        // The order of cyclic terms is not total, which the library's sort does not put up with.
        insertion_sort(&mut keyed, |left, right| {
            compare(heap, order, *left, *right).is_lt()
        });
    } else {
        keyed.sort_by(|left, right| compare(heap, order, *left, *right));
    }
    if order.unique {
        keyed.dedup_by(|later, earlier| heap.identical(later.0, earlier.0));
    }
    let sorted = heap.list_with_tail(keyed.into_iter().map(|(_, element)| element), Cell::NIL);
    Ok(heap.unify(terms[1], sorted))
}

#[inline]
fn compare(
    heap: &Heap,
    order: Order,
    left: (Cell, Cell),
    right: (Cell, Cell),
) -> std::cmp::Ordering {
    if order.descending {
        heap.compare(right.0, left.0)
    } else {
        heap.compare(left.0, right.0)
    }
}

fn insertion_sort<T>(items: &mut [T], is_less: impl Fn(&T, &T) -> bool) {
    for next in 1..items.len() {
        let place = items[..next].partition_point(|earlier| !is_less(&items[next], earlier));
        items[place..=next].rotate_right(1);
    }
}

fn key_at(heap: &Heap, element: Cell, path: &[usize]) -> Result<Cell, Error> {
    path.iter().try_fold(element, |term, position| {
        match heap.raw_args(term).get(position - 1) {
            Some(argument) => Ok(heap.deref(*argument)),
            None if term.is_compound() => Err(Error::formal(
                "existence_error",
                &[atom!("argument").into(), Cell::count(*position), term],
            )),
            None => Err(Error::expected("compound", term)),
        }
    })
}

fn keysort(machine: &mut Machine, terms: &[Cell]) -> Solved {
    match machine
        .heap
        .list_items(terms[0])
        .find(|element| !element.is_functor(Atom::MINUS, 2))
    {
        Some(element) if machine.heap.skip_list(terms[0]).1 == Cell::NIL => {
            Err(Error::expected("pair", element))
        }
        _ => sort(machine, terms, &[1], Order::STABLE),
    }
}

fn sort_by_key(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let heap = &machine.heap;
    let position = |cell: Cell| match arguments::integer(heap, cell)? {
        position @ 1.. => Ok(position as usize),
        _ => Err(Error::type_error("not_less_than_one", cell)),
    };
    let path = match terms[0] {
        key if key == Cell::count(0) => Vec::new(),
        key if key.is_integer() => vec![position(key)?],
        key => heap
            .as_list(key)
            .ok_or_else(|| Error::expected("sort_key", key))?
            .into_iter()
            .map(position)
            .collect::<Result<_, _>>()?,
    };
    let (descending, unique) = match arguments::atom(heap, terms[1])?.text() {
        "@<" | "<" => (false, true),
        "@=<" | "=<" => (false, false),
        "@>" | ">" => (true, true),
        "@>=" | ">=" => (true, false),
        _ => return Err(Error::domain("order", terms[1])),
    };
    sort(machine, &terms[2..], &path, Order { descending, unique })
}

fn between(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let [low, high, value] = [terms[0], terms[1], terms[2]];
    let step = machine.retry_state().map_or(0, |[step, _]| step);
    if let (Some(low), Some(high), true) = (low.as_small(), high.as_small(), value.is_variable()) {
        let next = low + step as i64;
        if next < high {
            machine.retry_later([step + 1, 0]);
        }
        return Ok(next <= high && machine.heap.unify(value, Cell::small(next)));
    }
    let heap = &machine.heap;
    let integer = |cell: Cell| {
        heap.as_number(cell)
            .and_then(|number| number.to_big())
            .ok_or_else(|| Error::expected("integer", cell))
    };
    let low = integer(low)?;
    let high = if high == atom!("inf").into() || high == atom!("infinite").into() {
        None
    } else {
        Some(integer(high)?)
    };
    if !value.is_variable() {
        let value = integer(value)?;
        return Ok(low <= value && high.is_none_or(|high| value <= high));
    }
    let next = low + step;
    if high.as_ref().is_none_or(|high| next < *high) {
        machine.retry_later([step + 1, 0]);
    } else if high.is_some_and(|high| next > high) {
        return Ok(false);
    }
    let next = machine.heap.number(&Number::from(next));
    machine.unify(value, next)
}
