//! Text that is safe for a terminal and fits it.

use std::borrow::Cow;
use std::fmt::{self, Display};

use anstyle::AnsiColor;
use textwrap::core::display_width;
use textwrap::{Options, WordSplitter};

pub(crate) const WIDTH: usize = 80;
pub(crate) const LONGEST_EXCERPT: usize = 400;

/// Characters that would command a terminal, or reorder the text around them.
fn is_hostile(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// `text` with the characters that a terminal would obey spelled out, as in `\u{1b}`.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_hostile) {
        return text.into();
    }
    text.chars()
        .map(|it| if is_hostile(it) { it.escape_default().to_string() } else { it.to_string() })
        .collect()
}

/// One printable line of a formula or a remark, cut short if it would fill the screen.
pub(crate) fn excerpt(text: &str) -> String {
    excerpt_within(text, LONGEST_EXCERPT)
}

fn excerpt_within(text: &str, longest: usize) -> String {
    let mut characters =
        text.split_whitespace().flat_map(|word| " ".chars().chain(word.chars())).skip(1);
    let start: String = characters.by_ref().take(longest).collect();
    printable(&start).into_owned() + if characters.next().is_some() { " …" } else { "" }
}

/// The start of a text that need not be written out: with its shared parts, that of a subformula can
/// be exponentially long.
pub(crate) fn start_of(text: impl Display, longest: usize) -> String {
    struct Start(String, usize);
    impl fmt::Write for Start {
        fn write_str(&mut self, more: &str) -> fmt::Result {
            self.0 += more;
            if self.0.len() > self.1 { Err(fmt::Error) } else { Ok(()) }
        }
    }
    let mut start = Start(String::new(), (longest + 1) * size_of::<char>());
    // The error only says that there is more than enough.
    let _ = fmt::write(&mut start, format_args!("{text}"));
    excerpt_within(&start.0, longest)
}

/// One line of JSON that is safe for a terminal. JSON itself escapes only some of the characters
/// that a terminal obeys.
pub fn json_line(value: &impl serde::Serialize) -> String {
    let mut line = serde_json::to_string(value).unwrap_or_default();
    if line.bytes().any(|byte| byte > b'~') {
        let escape = |it: char| {
            if is_hostile(it) { format!("\\u{:04x}", it as u32) } else { it.to_string() }
        };
        line = line.chars().map(escape).collect();
    }
    line + "\n"
}

/// `1 step`, `2 steps`.
pub(crate) fn counted(number: impl ToString, noun: &str) -> String {
    let number = number.to_string();
    format!("{number} {noun}{}", if number == "1" { "" } else { "s" })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tone {
    Good,
    Bad,
    Doubtful,
    Accent,
    Faint,
}

/// How text is written. By default it has no colour, and long tables and lists are cut to fit a
/// screen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Style {
    colour: bool,
    pub(crate) whole: bool,
}

impl Style {
    /// Plain text that fits a screen.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets whether the text has a terminal's codes for colour.
    #[must_use]
    pub fn colour(self, colour: bool) -> Self {
        Self { colour, ..self }
    }

    /// Sets whether long tables and lists are shown whole, as `-v` does.
    #[must_use]
    pub fn whole(self, whole: bool) -> Self {
        Self { whole, ..self }
    }

    pub(crate) fn paint(self, tone: Tone, text: &str) -> String {
        let style = match tone {
            _ if !self.colour || text.is_empty() => anstyle::Style::new(),
            Tone::Good => AnsiColor::Green.on_default().bold(),
            Tone::Bad => AnsiColor::Red.on_default().bold(),
            Tone::Doubtful => AnsiColor::Yellow.on_default().bold(),
            Tone::Accent => AnsiColor::Cyan.on_default(),
            Tone::Faint => anstyle::Style::new().dimmed(),
        };
        format!("{style}{text}{style:#}")
    }
}

const NO_BREAK: &str = "\u{a0}";

/// `text` as one word, which [`wrapped`] breaks only if it is longer than a line.
pub(crate) fn unbroken(text: &str) -> String {
    text.replace(' ', NO_BREAK)
}

pub(crate) fn wrapped(text: &str, options: Options<'_>) -> Vec<String> {
    let lines = textwrap::wrap(text, options.word_splitter(WordSplitter::NoHyphenation));
    lines.iter().map(|line| line.replace(NO_BREAK, " ")).collect()
}

/// Lines of at most 80 columns.
#[derive(Default)]
pub(crate) struct Page(String);

impl Page {
    /// Adds printable `text`, after `first` on its first line and after `rest` on the others.
    pub(crate) fn wrap(&mut self, first: &str, rest: &str, text: &str) {
        for line in wrapped(text, Options::new(WIDTH).initial_indent(first).subsequent_indent(rest))
        {
            self.0 += line.trim_end();
            self.0.push('\n');
        }
    }

    pub(crate) fn hang(&mut self, label: &str, text: &str) {
        self.wrap(label, &" ".repeat(display_width(label)), text);
    }

    pub(crate) fn blank(&mut self) {
        self.0.push('\n');
    }
}

impl From<Page> for String {
    fn from(page: Page) -> Self {
        page.0
    }
}
