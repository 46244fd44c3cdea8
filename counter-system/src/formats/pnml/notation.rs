//! How a file writes numbers of tokens: plainly, as TAPAAL's constants, or with PIPE's classes.

use cltl_syntax::Int;
use rustc_hash::FxHashMap;

use super::file::File;
use super::labels::{check_children, coloured};
use super::xml::{Element, Text};
use crate::formats::cause::{Read, declared_twice, undeclared};
use crate::formats::common::natural_number;

/// The class of tokens that PIPE means where a number names none.
const DEFAULT_CLASS: &str = "Default";

pub(super) struct Notation {
    /// The value of each, unless the file gives it two.
    constants: FxHashMap<String, Option<Text>>,
    /// The one class of which the net has tokens, once a number has shown it.
    class: Option<String>,
    declares_several_classes: bool,
    is_uncoloured: bool,
}

impl Notation {
    pub(super) fn of(file: &File<'_>) -> Self {
        let mut constants: FxHashMap<String, Option<Text>> = FxHashMap::default();
        for constant in &file.constants {
            let (Some(name), Some(value)) =
                (constant.attribute("name"), constant.attribute("value"))
            else {
                continue;
            };
            let is_new = !constants.contains_key(&name.value);
            constants.insert(name.value, is_new.then_some(value));
        }
        let elements = file.nets.iter().flat_map(|net| net.descendants());
        let mut classes =
            elements.filter(|element| matches!(element.name(), "token" | "tokenclass"));
        Self {
            constants,
            class: None,
            declares_several_classes: classes.nth(1).is_some(),
            is_uncoloured: file.is_uncoloured,
        }
    }

    /// Refuses the children of a node or an arc that are not `known`, and may change what it does.
    pub(super) fn check_children(&self, element: Element<'_>, known: &[&str]) -> Read {
        if self.is_uncoloured {
            let repeated = ["type", "hlinitialMarking", "hlinscription"];
            return check_children(element, &[known, &repeated].concat());
        }
        check_children(element, known)
    }

    /// A marking or a weight: a [`number`](Self::number), or a list of classes and numbers such as
    /// `Jobs,3,Red,0`. With tokens of two classes, the net is a coloured one.
    pub(super) fn tokens(&mut self, text: &Text) -> Read<Int> {
        let parts: Vec<_> = text.value.split(',').map(str::trim).collect();
        let is_list = parts.len() % 2 == 0 && parts[0].starts_with(char::is_alphabetic);
        if !is_list {
            let count = self.number(text)?;
            if self.declares_several_classes && !count.is_zero() {
                self.use_class(DEFAULT_CLASS, text)?;
            }
            return Ok(count);
        }
        let mut total = Int::ZERO;
        for pair in parts.chunks_exact(2) {
            let count = natural_number(pair[1], text.span.clone())?;
            if !count.is_zero() {
                self.use_class(pair[0], text)?;
            }
            total += count;
        }
        Ok(total)
    }

    /// A capacity, which counts the tokens of all classes.
    pub(super) fn capacity(&mut self, text: &Text) -> Read<Int> {
        if text.value.contains(',') { self.tokens(text) } else { self.number(text) }
    }

    /// Digits, or the name of a constant.
    fn number(&self, text: &Text) -> Read<Int> {
        let digits = match self.constants.get(&text.value) {
            _ if text.value.starts_with(|first: char| first.is_ascii_digit()) => text,
            Some(Some(value)) => value,
            Some(None) => return Err(declared_twice(&text.value, text.span.clone())),
            None if self.constants.is_empty() => text,
            None => return Err(undeclared("constant", &text.value, text.span.clone())),
        };
        natural_number(&digits.value, digits.span.clone())
    }

    fn use_class(&mut self, class: &str, text: &Text) -> Read {
        if self.class.get_or_insert_with(|| class.to_owned()) != class {
            return Err(coloured(text.span.clone()));
        }
        Ok(())
    }
}
