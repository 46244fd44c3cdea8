//! What stands around the nets of a file: a `<module>`, and TAPAAL's settings and shared nodes.

use super::labels::{TIME, check_decoration, coloured};
use super::xml::Element;
use crate::formats::cause::{Read, unsupported};

/// The children of `<pnml>` that have a meaning.
#[derive(Default)]
pub(super) struct File<'a> {
    /// One net, or the active components of a net of TAPAAL's.
    pub(super) nets: Vec<Element<'a>>,
    pub(super) shared_places: Vec<Element<'a>>,
    pub(super) shared_transitions: Vec<Element<'a>>,
    pub(super) constants: Vec<Element<'a>>,
    /// Whether TAPAAL says that the net has no colours. It then still repeats each number in the
    /// notation of coloured nets, with the one colour `dot`.
    pub(super) is_uncoloured: bool,
}

impl<'a> File<'a> {
    pub(super) fn read(root: Element<'a>) -> Read<Self> {
        let has_feature = |name, value| {
            root.children().any(|child| child.name() == "feature" && says(child, name, value))
        };
        let mut file = Self { is_uncoloured: has_feature("isColored", "false"), ..Self::default() };
        let mut pending: Vec<_> = root.children().rev().collect();
        while let Some(child) = pending.pop() {
            match child.name() {
                "module" => pending.extend(child.children().rev()),
                "net" if says(child, "active", "false") => {}
                "net" => file.add_net(child)?,
                "shared-place" => file.shared_places.push(child),
                "shared-transition" => file.shared_transitions.push(child),
                "constant" => file.constants.push(child),
                "feature" if says(child, "isGame", "true") => {
                    return Err(unsupported("games", child.span()));
                }
                // Delays that are drawn from distributions can rule out runs.
                "declaration" if has_feature("isStochastic", "true") => {
                    return Err(unsupported(TIME, child.span()));
                }
                "declaration" if file.is_uncoloured => {}
                // A port has an effect only through a transition that uses it, which is refused.
                "feature" | "k-bound" | "query" | "ports" | "finalmarkings" => {}
                _ => check_decoration(child)?,
            }
        }
        if file.nets.is_empty() {
            return Err(root.missing("`<net>`"));
        }
        // Only in TAPAAL are several nets the parts of one.
        let is_composed = file.shared_places.len() + file.shared_transitions.len() > 0
            || file.nets.iter().all(|net| says(*net, "active", "true"));
        match file.nets.get(1) {
            Some(second) if !is_composed => {
                Err(unsupported("several nets in one file", second.span()))
            }
            _ => Ok(file),
        }
    }

    fn add_net(&mut self, net: Element<'a>) -> Read {
        const COLOURED: [&str; 5] = ["symmetric", "highlevel", "hlpn", "color", "colour"];
        if let Some(kind) = net.attribute("type")
            && COLOURED.iter().any(|word| kind.value.to_lowercase().contains(word))
        {
            return Err(coloured(kind.span));
        }
        self.constants.extend(net.children().filter(|child| child.name() == "constant"));
        self.nets.push(net);
        Ok(())
    }
}

fn says(element: Element<'_>, attribute: &str, value: &str) -> bool {
    element.attribute(attribute).is_some_and(|text| text.value == value)
}
