//! `statistics/2`. Heap, trail and frames share one limit, so each is reported with that limit as
//! its size.

use crate::builtins::arguments;
use crate::builtins::host::{self, HostRequest};
use crate::machine::{BuiltinTable, Error, Machine, Solved};
use crate::term::Cell;

pub const BUILTINS: BuiltinTable = &[("statistics", 2, statistics)];

/// What the keys that also tell the time since they were last asked gave then.
#[derive(Clone, Default)]
struct LastAsked {
    runtime: i64,
    walltime: i64,
    real_time: i64,
}

fn with_lap(machine: &mut Machine, now: f64, last: fn(&mut LastAsked) -> &mut i64) -> Cell {
    let earlier = std::mem::replace(last(machine.state_mut()), now as i64);
    machine
        .heap
        .list(&[Cell::small(now as i64), Cell::small(now as i64 - earlier)])
}

fn statistics(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let key = arguments::atom(&machine.heap, arguments[0])?.text();
    let clock = |machine: &mut Machine, request| host::request(machine, request).seconds();
    let (used, limit) = (machine.stack_bytes(), machine.limits.stack_bytes);
    let (heap, trail) = (
        size_of_val(&*machine.heap.cells),
        size_of_val(&*machine.heap.trail),
    );
    let local = used.saturating_sub(heap + trail);
    let collections = machine.counters.collections as usize;
    let mut counts = |counts: &[usize]| {
        machine
            .heap
            .list_with_tail(counts.iter().copied().map(Cell::count), Cell::NIL)
    };
    let value = match key {
        "memory" | "core" | "program" => counts(&[used, limit.saturating_sub(used)]),
        "global_stack" => counts(&[heap, limit.saturating_sub(used)]),
        "local_stack" => counts(&[local, limit.saturating_sub(used)]),
        "garbage_collection" => counts(&[collections, 0, 0, limit.saturating_sub(used)]),
        "stack_shifts" => counts(&[0, 0, 0]),
        "system_time" => counts(&[0, 0]),
        key @ ("cputime" | "process_cputime" | "thread_cputime" | "epoch" | "process_epoch") => {
            let seconds = clock(
                machine,
                if key.ends_with("epoch") {
                    HostRequest::Epoch
                } else {
                    HostRequest::CpuTime
                },
            );
            machine.heap.float(seconds)
        }
        "runtime" => {
            let seconds = clock(machine, HostRequest::CpuTime);
            with_lap(machine, seconds * 1000.0, |last| &mut last.runtime)
        }
        "walltime" => {
            let seconds = clock(machine, HostRequest::Now) - clock(machine, HostRequest::Epoch);
            with_lap(machine, seconds * 1000.0, |last| &mut last.walltime)
        }
        "real_time" => {
            let seconds = clock(machine, HostRequest::Now);
            with_lap(machine, seconds, |last| &mut last.real_time)
        }
        "inferences" => Cell::count(machine.counters.inferences as usize),
        "stack" | "heapused" => Cell::count(used),
        "stack_limit" | "global" | "local" | "trail" => Cell::count(limit),
        "globalused" => Cell::count(heap),
        "localused" => Cell::count(local),
        "trailused" => Cell::count(trail),
        "collections" => Cell::count(collections),
        "predicates" => Cell::count(machine.database.ids().count()),
        "modules" => Cell::count(machine.database.modules().count()),
        "threads" => Cell::small(1),
        "agc" => Cell::small(0),
        key @ ("atoms" | "functors" | "codes" | "collected" | "errors" | "warnings"
        | "table_space_used") => {
            return Err(Error::unsupported(&format!("the statistics key `{key}`")));
        }
        _ => return Err(Error::domain("statistics_key", arguments[0])),
    };
    machine.unify(arguments[1], value)
}
