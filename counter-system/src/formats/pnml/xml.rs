//! XML elements by their local names, with errors that point at them.

use cltl_syntax::Span;
use roxmltree::{Document, Error, Node, TextPos};

use crate::ModelError;
use crate::formats::cause::{ContentCause, inconsistent, unexpected, unsupported};
use crate::formats::common::Read;

/// Parses `text`. A DTD is refused, so no entity is expanded and no other file is opened.
pub(super) fn parse(text: &str) -> Read<Document<'_>> {
    Document::parse(text).map_err(|error| {
        let at = match error {
            Error::DtdDetected => {
                const DOCTYPE: &str = "<!DOCTYPE";
                let span = text.find(DOCTYPE).map_or(0..0, |at| at..at + DOCTYPE.len());
                return unsupported("a document type declaration", span)
                    .with_help("remove it; flatmc expands no entities and opens no other files");
            }
            Error::UnexpectedEndOfStream | Error::UnclosedRootNode => text.trim_end().len(),
            _ => offset(text, error.pos()),
        };
        let message = error.to_string().replace(&format!(" at {}", error.pos()), "");
        ContentCause::Xml(message).at(at..at)
    })
}

/// Rows and columns count from 1, and columns in characters.
fn offset(text: &str, position: TextPos) -> usize {
    let rows = text.split_inclusive('\n').take((position.row as usize).saturating_sub(1));
    let line = rows.map(str::len).sum::<usize>();
    let column = text[line..].char_indices().nth((position.col as usize).saturating_sub(1));
    column.map_or(text.len(), |(at, _)| line + at)
}

/// An element. Editors use several namespaces, or none, so namespaces are not compared.
#[derive(Clone, Copy)]
pub(super) struct Element<'a>(Node<'a, 'a>);

/// The text of an attribute or an element, and its place.
pub(super) struct Text {
    pub(super) value: String,
    pub(super) span: Span,
}

impl<'a> Element<'a> {
    /// The root of `document`, which must be called `name`.
    pub(super) fn root(
        document: &'a Document<'a>,
        name: &str,
        expected: &'static str,
    ) -> Read<Self> {
        let root = Self(document.root_element());
        if root.name() == name { Ok(root) } else { Err(root.unexpected(expected)) }
    }

    pub(super) fn name(self) -> &'a str {
        self.0.tag_name().name()
    }

    /// The place of the start tag, up to the end of its name.
    pub(super) fn span(self) -> Span {
        let range = self.0.range();
        let tag = &self.0.document().input_text()[range.clone()];
        let length = tag.find(|it: char| it.is_whitespace() || it == '>' || it == '/');
        range.start..range.start + length.unwrap_or(tag.len())
    }

    pub(super) fn children(self) -> impl DoubleEndedIterator<Item = Self> {
        self.0.children().filter(Node::is_element).map(Self)
    }

    pub(super) fn descendants(self) -> impl Iterator<Item = Self> {
        self.0.descendants().filter(Node::is_element).map(Self)
    }

    /// The child called `name`, of which there must not be two.
    pub(super) fn child(self, name: &str) -> Read<Option<Self>> {
        let mut found = self.children().filter(|child| child.name() == name);
        match (found.next(), found.next()) {
            (_, Some(second)) => {
                Err(inconsistent(format!("`<{name}>` is given twice"), second.span()))
            }
            (first, None) => Ok(first),
        }
    }

    pub(super) fn required_child(self, name: &str) -> Read<Self> {
        self.child(name)?.ok_or_else(|| self.missing(format!("`<{name}>`")))
    }

    pub(super) fn attribute(self, name: &str) -> Option<Text> {
        let attribute = self.0.attributes().find(|it| it.name() == name)?;
        Some(Text { value: attribute.value().trim().to_owned(), span: attribute.range() })
    }

    pub(super) fn required_attribute(self, name: &str) -> Read<Text> {
        let text = self.attribute(name).filter(|text| !text.value.is_empty());
        text.ok_or_else(|| self.missing(format!("`{name}`")))
    }

    /// The text directly inside, without the space around it.
    pub(super) fn text(self) -> Text {
        let pieces = self.0.children().filter(Node::is_text).filter_map(|piece| piece.text());
        Text { value: pieces.collect::<String>().trim().to_owned(), span: self.0.range() }
    }

    /// The text of an element that holds nothing else.
    pub(super) fn plain_text(self) -> Read<Text> {
        match self.children().next() {
            Some(child) => Err(child.unexpected("text")),
            None => Ok(self.text()),
        }
    }

    /// All that the file says from the start tag to the end tag.
    pub(super) fn source(self) -> &'a str {
        &self.0.document().input_text()[self.0.range()]
    }

    pub(super) fn missing(self, part: impl Into<String>) -> ModelError {
        ContentCause::Missing { element: self.name().to_owned(), part: part.into() }.at(self.span())
    }

    pub(super) fn unexpected(self, expected: &'static str) -> ModelError {
        unexpected(expected, &format!("<{}>", self.name()), self.span())
    }
}
