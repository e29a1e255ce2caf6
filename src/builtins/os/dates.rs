//! The clock, sleeping, and dates. A date's offset counts seconds west of Greenwich, as in
//! SWI-Prolog.

use std::time::Duration;

use jiff::Timestamp;
use jiff::civil::{Date, DateTime};
use jiff::tz::Offset;

use crate::atom;
use crate::builtins::host::{self, HostReply, HostRequest, Zone};
use crate::builtins::streams::sink::Sink;
use crate::builtins::{arguments, text};
use crate::machine::{BuiltinTable, Error, Machine, Solved};
use crate::term::{Atom, Cell, Heap};

pub const BUILTINS: BuiltinTable = &[
    ("get_time", 1, get_time),
    ("sleep", 1, sleep),
    ("$tighten_deadline", 2, tighten_deadline),
    ("$set_deadline", 1, set_deadline),
    ("stamp_date_time", 3, stamp_date_time),
    ("date_time_stamp", 2, date_time_stamp),
    ("format_time", 3, format_time),
    ("format_time", 4, format_time),
];

fn seconds(heap: &Heap, cell: Cell) -> Result<f64, Error> {
    heap.as_number(cell)
        .map(|number| number.to_float())
        .ok_or_else(|| Error::expected("float", cell))
}

fn get_time(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let now = host::request(machine, HostRequest::Now).seconds();
    let now = machine.heap.float(now);
    machine.unify(arguments[0], now)
}

/// When the innermost `call_with_time_limit/2` runs out, in seconds since 1970.
#[derive(Clone, Default)]
struct Deadline(Option<f64>);

/// `'$tighten_deadline'(+Time, -Outer)`: an outer limit that ends sooner stays in force.
fn tighten_deadline(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let (wanted, outer) = (
        seconds(&machine.heap, arguments[0])?,
        machine.state_mut::<Deadline>().0,
    );
    let sooner = machine
        .heap
        .float(outer.map_or(wanted, |outer| outer.min(wanted)));
    let outer = outer.map_or(Cell::NIL, |outer| machine.heap.float(outer));
    set_deadline(machine, &[sooner])?;
    machine.unify(arguments[1], outer)
}

/// `'$set_deadline'(+Time)`, where `[]` is no limit.
fn set_deadline(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let deadline = seconds(&machine.heap, arguments[0]).ok();
    machine.state_mut::<Deadline>().0 = deadline;
    machine.limits.periodic = deadline.map(|_| check_deadline as _);
    Ok(true)
}

fn check_deadline(machine: &mut Machine) -> Result<(), Error> {
    let deadline = machine.state::<Deadline>().and_then(|deadline| deadline.0);
    if deadline
        .is_some_and(|deadline| host::request(machine, HostRequest::Now).seconds() >= deadline)
    {
        machine.limits.periodic = None;
        return Err(Error::ball(atom!("time_limit_exceeded").into()));
    }
    Ok(())
}

/// Sleeps in slices and comes back through the machine between them, which is where interrupts and
/// time limits act.
fn sleep(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    const SLICE: f64 = 0.05;
    let wanted = seconds(&machine.heap, arguments[0])?;
    if wanted > 0.0 {
        host::request(
            machine,
            HostRequest::Sleep(Duration::from_secs_f64(wanted.min(SLICE))),
        );
    }
    machine
        .limits
        .periodic
        .map_or(Ok(()), |check| check(machine))?;
    machine.bring_alarm_forward();
    if wanted > SLICE {
        let rest = machine.heap.float(wanted - SLICE);
        let goal = machine.heap.compound(atom!("sleep"), &[rest]);
        return machine.continue_with(Atom::SYSTEM, goal);
    }
    Ok(true)
}

fn utc() -> Zone {
    Zone {
        seconds_east: 0,
        name: "UTC".into(),
        daylight_saving: false,
    }
}

fn local_zone(machine: &mut Machine, stamp: f64) -> Zone {
    match host::request(machine, HostRequest::LocalZone(stamp as i64)) {
        HostReply::Zone(zone) => zone,
        _ => utc(),
    }
}

fn fixed_zone(heap: &Heap, west: Cell, name: &str) -> Result<Zone, Error> {
    let west = i32::try_from(arguments::integer(heap, west)?).map_err(out_of_range)?;
    Ok(Zone {
        seconds_east: west.saturating_neg(),
        name: name.into(),
        daylight_saving: false,
    })
}

fn out_of_range<Cause>(_: Cause) -> Error {
    Error::representation("time")
}

/// What a clock in the zone shows, in whole seconds.
fn civil(stamp: f64, zone: &Zone) -> Result<DateTime, Error> {
    let instant = Timestamp::from_second(stamp.floor() as i64).map_err(out_of_range)?;
    Ok(Offset::from_seconds(zone.seconds_east)
        .map_err(out_of_range)?
        .to_datetime(instant))
}

fn stamp_date_time(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let (stamp, wanted) = (seconds(&machine.heap, arguments[0])?, arguments[2]);
    let (zone, daylight_saving) = match wanted.as_atom().map(Atom::text) {
        Some("local") => {
            let zone = local_zone(machine, stamp);
            (zone.clone(), Cell::boolean(zone.daylight_saving))
        }
        Some("UTC") => (utc(), Atom::MINUS.into()),
        Some(_) => return Err(Error::domain("timezone", wanted)),
        None => (fixed_zone(&machine.heap, wanted, "-")?, Atom::MINUS.into()),
    };
    let time = civil(stamp, &zone)?;
    let mut parts = vec![Cell::small(time.year().into())];
    parts.extend(
        [time.month(), time.day(), time.hour(), time.minute()].map(|part| Cell::small(part.into())),
    );
    parts.push(
        machine
            .heap
            .float(f64::from(time.second()) + (stamp - stamp.floor())),
    );
    parts.extend([
        Cell::small(-i64::from(zone.seconds_east)),
        Atom::new(&zone.name).into(),
        daylight_saving,
    ]);
    let date = machine.heap.compound(atom!("date"), &parts);
    machine.unify(arguments[1], date)
}

/// The stamp and zone of `date/9` or `date/3`. Fields may be out of range, and an unbound zone is
/// filled in.
fn interpret(machine: &mut Machine, date: Cell) -> Result<(f64, Zone), Error> {
    if !(date.is_functor(atom!("date"), 9) || date.is_functor(atom!("date"), 3)) {
        return Err(Error::expected("time", date));
    }
    let (heap, parts) = (&machine.heap, machine.heap.args(date));
    let field = |position: usize| {
        parts
            .get(position)
            .map_or(Ok(0), |part| arguments::integer(heap, *part))
    };
    let months = field(0)?
        .saturating_mul(12)
        .saturating_add(field(1)?)
        .saturating_sub(1);
    let year = i16::try_from(months.div_euclid(12)).map_err(out_of_range)?;
    let first = Date::new(year, months.rem_euclid(12) as i8 + 1, 1).map_err(out_of_range)?;
    let start = first
        .duration_since(Date::constant(1970, 1, 1))
        .as_secs_f64();
    let minutes = ((field(2)? as f64 - 1.0) * 24.0 + field(3)? as f64) * 60.0 + field(4)? as f64;
    let shown =
        start + minutes * 60.0 + parts.get(5).map_or(Ok(0.0), |part| seconds(heap, *part))?;
    let zone = match parts.get(6..) {
        Some(&[west, name, _]) if !west.is_variable() => {
            fixed_zone(heap, west, name.as_atom().map_or("-", Atom::text))?
        }
        Some(&[_, name, _]) if name == atom!("UTC").into() => utc(),
        _ => {
            let guess = local_zone(machine, shown);
            local_zone(machine, shown - f64::from(guess.seconds_east))
        }
    };
    if parts.get(6).is_some_and(|west| west.is_variable()) {
        let west = Cell::small(-i64::from(zone.seconds_east));
        for (part, value) in parts[6..].iter().zip([
            west,
            Atom::new(&zone.name).into(),
            Cell::boolean(zone.daylight_saving),
        ]) {
            // A field that is bound stays as the caller gave it.
            machine.heap.unify(*part, value);
        }
    }
    Ok((shown - f64::from(zone.seconds_east), zone))
}

fn date_time_stamp(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let stamp = interpret(machine, arguments[0])?.0;
    let stamp = machine.heap.float(stamp);
    machine.unify(arguments[1], stamp)
}

fn format_time(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let (sink, template) = (
        Sink::of(machine, arguments[0])?,
        text::required(&machine.heap, arguments[1])?,
    );
    let (stamp, zone) = match seconds(&machine.heap, arguments[2]) {
        Ok(stamp) => (stamp, local_zone(machine, stamp)),
        Err(_) => interpret(machine, arguments[2])?,
    };
    let (time, mut written, mut rest) = (civil(stamp, &zone)?, String::new(), &*template);
    while let Some((literal, directive)) = rest.split_once('%') {
        let mut after = directive
            .trim_start_matches(|character: char| character == ':' || character.is_ascii_digit());
        let modifier = &directive[..directive.len() - after.len()];
        let letter = after.chars().next().unwrap_or('%');
        after = after.get(letter.len_utf8()..).unwrap_or("");
        let unknown = || Error::existence("format", Atom::new(&format!("%{letter}")).into());
        written.extend([
            literal,
            &time_field(letter, modifier, stamp, time, &zone).ok_or_else(unknown)?,
        ]);
        rest = after;
    }
    sink.deliver(machine, &(written + rest))
}

fn time_field(
    letter: char,
    modifier: &str,
    stamp: f64,
    time: DateTime,
    zone: &Zone,
) -> Option<String> {
    let as_in_c = |template: &str| jiff::fmt::strtime::format(template, time).ok();
    match letter {
        'c' | '+' => as_in_c("%a %b %e %H:%M:%S %Y"),
        'x' => as_in_c("%m/%d/%y"),
        'X' => as_in_c("%H:%M:%S"),
        'r' => as_in_c("%I:%M:%S %p"),
        'C' => Some(format!("{:02}", time.year() / 100)),
        's' => Some(format!("{:.0}", stamp.floor())),
        'Z' => Some(zone.name.clone()),
        'z' => {
            let (sign, minutes) = (
                if zone.seconds_east < 0 { '-' } else { '+' },
                zone.seconds_east.abs() / 60,
            );
            Some(format!(
                "{sign}{:02}{}{:02}",
                minutes / 60,
                if modifier == ":" { ":" } else { "" },
                minutes % 60
            ))
        }
        'f' => {
            let digits = modifier.parse::<u8>().map_or(6, usize::from);
            Some(
                format!("{:.digits$}", stamp - stamp.floor())
                    .split('.')
                    .nth(1)
                    .unwrap_or("")
                    .to_owned(),
            )
        }
        _ if "aAbBdDeFgGhHIjklmMnpPRStTuUVwWyY%".contains(letter) => as_in_c(&format!("%{letter}")),
        _ => None,
    }
}
