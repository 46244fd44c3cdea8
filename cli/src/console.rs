//! Standard output and standard error: colour, verbosity, the log and the progress bar.

use std::fmt::Debug;
use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use flatmc_report::checker::Progress;
use flatmc_report::{Message, Severity, Style, WarningLevel, printable};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use tracing::field::Field;
use tracing_subscriber::filter::LevelFilter;
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

use crate::exit::{Exit, Stop};

#[derive(Clone)]
pub(crate) struct Console {
    quiet: bool,
    verbose: bool,
    /// For standard output.
    pub(crate) style: Style,
    errors_have_colour: bool,
    bar: ProgressBar,
}

fn has_colour(stream: &impl IsTerminal) -> bool {
    let variable = |name| std::env::var_os(name).unwrap_or_default();
    stream.is_terminal() && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb"
}

impl Console {
    pub(crate) fn new(quiet: bool, verbosity: u8) -> Self {
        let console = Self {
            quiet,
            verbose: verbosity > 0,
            style: Style::new().colour(has_colour(&io::stdout())).whole(verbosity > 0),
            errors_have_colour: has_colour(&io::stderr()),
            bar: ProgressBar::hidden(),
        };
        if console.verbose {
            let level = if verbosity == 1 { LevelFilter::DEBUG } else { LevelFilter::TRACE };
            let subscriber = tracing_subscriber::registry().with(level).with(console.clone());
            drop(tracing::subscriber::set_global_default(subscriber));
        }
        console
    }

    pub(crate) fn is_quiet(&self) -> bool {
        self.quiet
    }

    pub(crate) fn is_verbose(&self) -> bool {
        self.verbose
    }

    /// For warnings that nothing but this console shows.
    pub(crate) fn warning_level(&self) -> WarningLevel {
        match (self.quiet, self.verbose) {
            (true, _) => WarningLevel::Quiet,
            (_, true) => WarningLevel::Verbose,
            _ => WarningLevel::Normal,
        }
    }

    fn error_style(&self) -> Style {
        Style::new().colour(self.errors_have_colour)
    }

    /// Writes to standard output at once, so that an interrupted batch keeps what it finished.
    pub(crate) fn result(&self, text: &str) -> Result<(), Stop> {
        let mut out = io::stdout().lock();
        self.bar.suspend(|| out.write_all(text.as_bytes()).and_then(|()| out.flush())).map_err(
            |error| match error.kind() {
                io::ErrorKind::BrokenPipe => Stop::silent(Exit::ClosedPipe),
                _ => Stop::new(
                    Exit::Failure,
                    Message::new(format!("cannot write the results: {error}")),
                ),
            },
        )
    }

    pub(crate) fn error(&self, message: &Message) {
        self.end_progress();
        self.say(&message.text(Severity::Error, self.error_style()));
    }

    /// A warning that `-q` does not hide.
    pub(crate) fn alarm(&self, message: &Message) {
        self.say(&message.text(Severity::Alarm, self.error_style()));
    }

    pub(crate) fn warning(&self, message: &Message) {
        self.note(&message.text(Severity::Warning, self.error_style()));
    }

    /// `lines` are ready for a terminal.
    pub(crate) fn note(&self, lines: &str) {
        if !self.quiet {
            self.say(lines);
        }
    }

    fn say(&self, lines: &str) {
        // There is nowhere to report that standard error is closed.
        drop(self.bar.suspend(|| io::stderr().write_all(lines.as_bytes())));
    }

    pub(crate) fn begin_progress(&self, properties: usize) {
        let style = ProgressStyle::with_template(
            "{bar:16} {pos}/{len} {elapsed}  checking {prefix}: {wide_msg}",
        );
        if let (Ok(style), false, true) = (style, self.quiet, io::stderr().is_terminal()) {
            self.bar.set_style(style);
            self.bar.set_length(properties as u64);
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
            self.bar.enable_steady_tick(Duration::from_millis(200));
        }
    }

    pub(crate) fn show_property(&self, done: usize, name: &str) {
        self.bar.set_position(done as u64);
        self.bar.set_message("");
        self.bar.set_prefix(printable(name).chars().take(20).collect::<String>());
    }

    pub(crate) fn show_progress(&self, progress: &Progress) {
        let depths: Vec<_> = progress.depths.iter().map(usize::to_string).collect();
        let parts = [
            progress.fails_at.as_ref().map(|value| format!("fails for {value}")),
            progress.holds_at.as_ref().map(|value| format!("holds for {value}")),
            (!depths.is_empty()).then(|| format!("depth {}", depths.join(", "))),
            progress.proving.then(|| "proving".to_owned()),
            (progress.refuted_depth > 0)
                .then(|| format!("refuted up to {}", progress.refuted_depth)),
        ];
        self.bar.set_message(parts.into_iter().flatten().collect::<Vec<_>>().join("; "));
    }

    pub(crate) fn end_progress(&self) {
        self.bar.finish_and_clear();
        self.bar.set_draw_target(ProgressDrawTarget::hidden());
    }
}

impl<S: tracing::Subscriber> Layer<S> for Console {
    fn on_event(&self, event: &tracing::Event<'_>, _: Context<'_, S>) {
        let mut line = String::new();
        event.record(&mut |field: &Field, value: &dyn Debug| match field.name() {
            "message" => line += &format!("{value:?}"),
            name => line += &format!(", {name}: {value:?}"),
        });
        let plain = anstyle::Style::new();
        let faint = if self.errors_have_colour { plain.dimmed() } else { plain };
        self.note(&format!("{faint}{}{faint:#}\n", printable(&line)));
    }
}
