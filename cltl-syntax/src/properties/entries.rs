//! Where each property of a file begins and ends, and what its name is.

use super::comments::Source;
use super::lines::{Joints, joints, smv_heading, spin_heading, split_label, unquoted};
use crate::{Span, SyntaxCause, SyntaxError};

/// How a property is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Plain,
    /// `ltl name { … }`
    Spin,
    /// `LTLSPEC NAME name := …`
    Smv,
}

pub(super) struct Entry<'a> {
    pub(super) form: Form,
    pub(super) name: Option<Span>,
    pub(super) description: Option<&'a str>,
    pub(super) body: Span,
    /// Where the second line of a formula begins that nothing encloses.
    pub(super) continued_at: Option<usize>,
}

pub(super) fn split<'a>(source: &Source<'a>) -> Result<Vec<Entry<'a>>, SyntaxError> {
    let code = Code(&source.code);
    let headings = source.remarks.iter().filter_map(|&(at, text)| rers_heading(at, text));
    let mut headings = headings.peekable();
    let mut entries = Vec::new();
    let mut rest = code.0.trim_start();
    while !rest.is_empty() {
        let start = code.span(rest).start;
        let heading = std::iter::from_fn(|| headings.next_if(|it| it.0.start < start)).last();
        let next_heading = headings.peek().map_or(code.0.len(), |it| it.0.start);
        let (mut entry, end) = match spin_heading(rest) {
            Some((name, inside)) => code.block(name, inside)?,
            None => code.lines(&code.0[start..next_heading]),
        };
        let (number, description) = heading.unzip();
        (entry.name, entry.description) = (entry.name.or(number), description);
        entries.push(entry);
        rest = code.0[end..].trim_start();
    }
    Ok(entries)
}

/// The place of the number in `12: text`, which stands at `offset`, and the text.
fn rers_heading(offset: usize, remark: &str) -> Option<(Span, &str)> {
    let (number, description) = remark.split_once(':')?;
    let numeric = !number.is_empty() && number.bytes().all(|byte| byte.is_ascii_digit());
    numeric.then(|| (offset..offset + number.len(), description.trim()))
}

/// The text of a file without its comments. The methods take parts of it, and give an entry
/// together with the offset at which it ends.
struct Code<'a>(&'a str);

impl Code<'_> {
    fn span(&self, part: &str) -> Span {
        let start = part.as_ptr() as usize - self.0.as_ptr() as usize;
        start..start + part.len()
    }

    fn entry(&self, form: Form, name: &str, body: &str) -> Entry<'static> {
        let body = match form {
            Form::Plain => body.trim(),
            Form::Spin | Form::Smv => body.trim().trim_end_matches(';').trim_end(),
        };
        let name = Some(self.span(name)).filter(|span| !span.is_empty());
        Entry { form, name, description: None, body: self.span(body), continued_at: None }
    }

    fn block(&self, name: &str, inside: &str) -> Result<(Entry<'static>, usize), SyntaxError> {
        let start = self.span(inside).start;
        let Some((length, _)) = unquoted(inside).find(|it| it.1 == '}') else {
            return Err(SyntaxError::new(SyntaxCause::Unclosed("brace")).at(start - 1..start));
        };
        let after = inside[length + 1..].trim_start();
        let end = self.span(after.strip_prefix(';').unwrap_or(after)).start;
        Ok((self.entry(Form::Spin, name, &inside[..length]), end))
    }

    /// The property that begins `text` and ends with one of its lines.
    fn lines(&self, text: &str) -> (Entry<'static>, usize) {
        let first_line = text.lines().next().unwrap_or(text);
        let (form, name, body) = match (smv_heading(text), split_label(first_line)) {
            (Some((name, body)), _) => (Form::Smv, name, body),
            (None, Some((label, _))) => {
                (Form::Plain, label.trim().trim_matches('"'), &text[label.len() + 1..])
            }
            (None, None) => (Form::Plain, &text[..0], text),
        };
        let Span { start, end: limit } = self.span(body);
        let mut lines = body.split('\n');
        let first = lines.next().unwrap_or(body);
        let (mut end, mut continued_at) = (self.span(first).end, None);
        let Joints { opened: mut open, ends_with_operator: mut unfinished, .. } = joints(first);
        let mut is_empty = first.trim().is_empty();
        for line in lines.map(str::trim).filter(|line| !line.is_empty()) {
            let (span, joints) = (self.span(line), joints(line.trim_end_matches(';')));
            let onwards = &self.0[span.start..limit];
            let begins_another = split_label(line).is_some()
                || spin_heading(onwards).is_some()
                || smv_heading(onwards).is_some();
            if begins_another
                || !(is_empty || open > 0 || unfinished || joints.begins_with_operator)
            {
                break;
            }
            continued_at = continued_at.or((!is_empty).then_some(span.start));
            (end, is_empty) = (span.end, false);
            (open, unfinished) = (open + joints.opened, joints.ends_with_operator);
        }
        (Entry { continued_at, ..self.entry(form, name, &self.0[start..end]) }, end)
    }
}
