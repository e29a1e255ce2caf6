//! Moving through history: going to an event, the backward steps, and replay for those who only
//! want to look.

use super::breakpoints::Pass;
use super::driver::Event;
use super::history::{Cancelled, History, Run};
use super::scene::{Painter, Scene};
use super::stepping::Pause;
use super::view::{EventNumber, Severity};
use super::{Debugger, boxes};
use crate::machine::{Filter, Port};

/// Which event a replay is to show next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Visit {
    Next,
    /// The first one from this number on.
    From(EventNumber),
    /// The next one whose nearest box has at most this invocation number, or that is no port.
    UpToInvocation(u64),
    Stop,
}

/// How far a step back looks for an event at which creeping stops.
const REACH: usize = 100_000;

impl Debugger {
    /// Shows the events from `from` to `to` to `visit`, which must leave the machine as it finds
    /// it.
    pub(super) fn replay(
        &mut self,
        from: EventNumber,
        to: EventNumber,
        visit: impl FnMut(&mut Scene) -> Visit,
    ) -> Result<(), Cancelled> {
        let (to, here) = (to.min(self.history.last()), self.run.number());
        let Some(from) = self.history.at_or_after(from).filter(|from| *from <= to) else {
            return Ok(());
        };
        let replayed =
            if self.pursuit.is_none() && self.history.brings_near(&mut self.run, from, to)? {
                self.history.slide(&mut self.run, from)?;
                let replayed = tour(
                    &mut self.history,
                    &mut self.painter,
                    &mut self.run,
                    to,
                    visit,
                );
                self.history.slide(&mut self.run, here).and(replayed)
            } else {
                let mut scratch = self.history.open_at(from)?;
                tour(
                    &mut self.history,
                    &mut self.painter,
                    &mut scratch,
                    to,
                    visit,
                )
            };
        self.painter.head = Some(self.run.head.clone());
        replayed
    }

    fn move_to(&mut self, event: EventNumber) -> Result<(), Cancelled> {
        if self.pursuit.is_none() && self.history.brings_near(&mut self.run, event, event)? {
            return self.history.slide(&mut self.run, event);
        }
        self.run = self.history.open_at(event)?;
        Ok(())
    }

    /// Pauses at the newest event up to this one that history holds, or else at its first.
    pub(super) fn go_to(&mut self, event: EventNumber) {
        let event = self
            .history
            .at_or_before(event)
            .unwrap_or(self.history.first());
        if event != self.run.number() && self.move_to(event).is_err() {
            return self.notice(
                Severity::Warning,
                "Interrupted before that event was reached",
            );
        }
        self.pause(Pause::default());
    }

    /// Goes to an event before the current one, and says so if history does not hold it.
    fn go_back_to(&mut self, event: EventNumber) {
        match self.history.at_or_before(event) {
            Some(reached) if reached == event => {}
            _ if self.run.number() <= 1 => {
                return self.notice(Severity::Info, "This is the start of the run");
            }
            Some(_) => self.notice(
                Severity::Warning,
                "That part ran without boxes, so it has no history",
            ),
            None => self.notice(Severity::Warning, "History goes back no further"),
        }
        self.go_to(event);
    }

    pub(super) fn step_back(&mut self) {
        let (mut number, settings) = (self.run.number(), self.settings.clone());
        for _ in 0..REACH {
            let Some(earlier) = self.history.at_or_before(number.saturating_sub(1)) else {
                break;
            };
            let Some(is_stop) = self.entry(earlier).map(|entry| entry.is_stop(&settings)) else {
                break;
            };
            number = earlier;
            if is_stop {
                break;
            }
        }
        self.go_back_to(number.min(self.run.number().saturating_sub(1)));
    }

    pub(super) fn skip_back(&mut self) {
        let machine = &self.run.driver.machine;
        match (
            self.run.driver.event(),
            machine.box_of(machine.current_frame()),
        ) {
            (
                Event::Port(Port::Exit { .. } | Port::Redo { .. } | Port::Fail | Port::Exception),
                Some(record),
            ) => {
                self.go_back_to(record.call_event);
            }
            _ => self.step_back(),
        }
    }

    pub(super) fn out_back(&mut self) {
        let (machine, frame) = (
            &self.run.driver.machine,
            self.run.driver.machine.current_frame(),
        );
        let around = match self.run.driver.event() {
            Event::Port(
                Port::Call | Port::Exit { .. } | Port::Redo { .. } | Port::Fail | Port::Exception,
            ) => machine.outer_box(frame),
            _ => boxes::current_box(machine).unwrap_or(0),
        };
        let event = machine.box_of(around).map_or(
            self.history
                .first()
                .min(self.run.number().saturating_sub(1)),
            |record| record.call_event,
        );
        self.go_back_to(event);
    }

    pub(super) fn leap_back(&mut self) {
        match self.last_hit_before(self.run.number()) {
            Ok(Some((event, pause))) => {
                self.go_to(event);
                if self.run.number() == event {
                    self.paused = pause;
                }
            }
            Ok(None) if self.run.number() <= self.history.first() => self.step_back(),
            Ok(None) => self.go_to(self.history.first()),
            Err(Cancelled) => self.notice(
                Severity::Warning,
                "Interrupted before a breakpoint was found",
            ),
        }
    }

    /// Replays ever older parts of history until one has an event at which a leap would pause.
    fn last_hit_before(
        &mut self,
        mut end: EventNumber,
    ) -> Result<Option<(EventNumber, Pause)>, Cancelled> {
        let mut found = self
            .breakpoints
            .last_pause_before(end)
            .filter(|(event, _)| *event >= self.history.first());
        let limit = end;
        while let Some(start) = self.history.checkpoint_before(end.saturating_sub(1))
            && found.as_ref().is_none_or(|(event, _)| *event < end)
            && (self.breakpoints.any_enabled() || self.is_programmed())
        {
            let (mut run, mut due) = (self.history.open_at(start)?, None);
            self.breakpoints.find_watched(&mut run, &mut self.painter);
            while run.number() < end.min(limit - 1) {
                self.breakpoints.arm(&mut run.driver.machine);
                let mut wanted = self.breakpoints.filter(true);
                wanted.from_event = if due.is_some() {
                    0
                } else {
                    wanted.from_event.min(end.min(limit - 1))
                };
                let event = self.history.replay_step(&mut run, &wanted)?;
                let hit = self
                    .breakpoints
                    .judge(&mut run, &mut self.painter, Pass::Scan, true)
                    .pause;
                due = hit
                    .or(due)
                    .or_else(|| run.driver.is_asking().then(Pause::at_spypoint));
                if event.is_numbered()
                    && let Some(pause) = due.take()
                    && run.number() < limit
                    && found
                        .as_ref()
                        .is_none_or(|(event, _)| *event < run.number())
                {
                    found = Some((run.number(), pause));
                }
            }
            end = start;
        }
        Ok(found)
    }

    /// Whether the program has hooks or breakpoints of its own.
    fn is_programmed(&self) -> bool {
        super::intercept::interest(&self.run.driver.machine, super::actions::Mode::Debug)
            != Default::default()
    }
}

/// Takes a run from its event to `to`, by way of those that `visit` asks for.
fn tour(
    history: &mut History,
    painter: &mut Painter,
    run: &mut Run,
    to: EventNumber,
    mut visit: impl FnMut(&mut Scene) -> Visit,
) -> Result<(), Cancelled> {
    loop {
        painter.head = Some(run.head.clone());
        let (from_event, up_to_invocation) = match painter.look(&mut run.driver, &mut visit) {
            Visit::Next => (0, 0),
            Visit::From(event) if event <= to => (event, 0),
            Visit::UpToInvocation(invocation) => (to + 1, invocation),
            Visit::From(_) | Visit::Stop => return Ok(()),
        };
        let wanted = Filter {
            from_event,
            up_to_invocation,
            ..Filter::default()
        };
        loop {
            let before = run.number();
            if before >= to {
                return Ok(());
            }
            let event = history.replay_step(
                run,
                &Filter {
                    from_event: from_event.min(to),
                    ..wanted
                },
            )?;
            let is_wanted = match event {
                _ if run.number() > to => return Ok(()),
                Event::Port(port) => run.driver.machine.passes(&wanted, port),
                Event::Answer { .. } | Event::Ended(_) | Event::Overflow
                    if up_to_invocation > 0 =>
                {
                    true
                }
                _ => {
                    run.number() > before
                        && run.number() >= from_event
                        && is_landing(history, run.number(), event)
                }
            };
            if is_wanted {
                break;
            }
        }
    }
}

/// Whether a replay that has come to this number stands at that event, and not somewhere after it.
pub(super) fn is_landing(history: &History, number: EventNumber, event: Event) -> bool {
    event.is_numbered()
        || matches!(
            event,
            Event::Uncaught | Event::Interrupted | Event::AwaitsInput
        ) && history.stretch_start(number) == Some(number)
}
