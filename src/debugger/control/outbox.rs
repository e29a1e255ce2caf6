//! The reports that wait for the front end.

use crate::protocol::{EventNumber, Report, Severity};

/// Sentences that are to be said together.
pub type Remarks = Vec<(Severity, String)>;

#[derive(Default)]
pub struct Outbox {
    reports: Vec<Report>,
    /// A report must reach the front end before the program writes anything more.
    pub is_urgent: bool,
}

impl Outbox {
    pub fn take(&mut self) -> Vec<Report> {
        std::mem::take(&mut self.reports)
    }

    pub fn report(&mut self, report: Report) {
        self.reports.push(report);
    }

    /// Holds the run until the front end has had the chance to take this report.
    pub fn report_urgently(&mut self, report: Report) {
        self.report(report);
        self.is_urgent = true;
    }

    pub fn notice(&mut self, severity: Severity, text: impl Into<String>) {
        self.report(Report::Notice(severity, text.into()));
    }

    /// Joins sentences into one notice, as grave as the gravest of them.
    pub fn notice_all(&mut self, sentences: Remarks) {
        if let Some(severity) = sentences.iter().map(|(severity, _)| *severity).max() {
            self.notice(
                severity,
                sentences
                    .into_iter()
                    .map(|(_, text)| text)
                    .collect::<Vec<_>>()
                    .join(". "),
            );
        }
    }

    /// Adds lines to Output that are not the program's own, if there are any.
    pub fn log(&mut self, event: EventNumber, text: &str) {
        if !text.is_empty() {
            self.report(Report::Log {
                event,
                text: text.trim_end_matches('\n').to_owned(),
            });
        }
    }
}
