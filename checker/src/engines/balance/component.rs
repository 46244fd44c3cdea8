//! A fair component of the product, with its nodes numbered afresh, so that work on it takes time
//! in its own size.

use cltl_syntax::Literal;

use super::effect::Effect;
use super::paths::WeightedArc;
use crate::Table;
use crate::product::Product;
use crate::product::fairness::{Arcs, fair_components, fair_cycle};
use crate::stepping::acceleration::Move;

pub(super) struct Component<'a> {
    product: &'a Product,
    /// The product's node for each of its own.
    pub(super) nodes: Table<usize>,
    pub(super) links: Vec<WeightedArc<'a>>,
}

impl<'a> Component<'a> {
    /// `links` are between the product's nodes, and strongly connected. The first leaves node 0.
    pub(super) fn new(product: &'a Product, links: impl Iterator<Item = WeightedArc<'a>>) -> Self {
        let mut nodes = Table::default();
        let renumbered = |link: WeightedArc<'a>| {
            let [source, target] = [link.source, link.target].map(|it| nodes.insert_full(it).0);
            WeightedArc { source, target, ..link }
        };
        let links = links.map(renumbered).collect();
        Self { product, nodes, links }
    }

    /// The fair components that are left if only the `kept` links are.
    pub(super) fn fair_parts(
        &self,
        kept: impl Fn(&WeightedArc<'a>) -> bool,
    ) -> impl Iterator<Item = Self> {
        let kept: Vec<u32> =
            (0..).zip(&self.links).filter(|it| kept(it.1)).map(|it| it.0).collect();
        fair_components(self, kept.iter().copied()).into_iter().map(|inner| {
            let links = inner.iter().map(|&it| self.links[it as usize]).map(|link| WeightedArc {
                source: self.nodes[link.source],
                target: self.nodes[link.target],
                ..link
            });
            Self::new(self.product, links)
        })
    }

    /// A cycle from node 0 that postpones no until all the way.
    pub(super) fn fair_cycle(&self) -> Vec<Move> {
        let all: Vec<_> = (0..self.links.len() as u32).collect();
        let cycle = fair_cycle(self, &all).expect("a fair component has a fair cycle");
        cycle.into_iter().map(|link| Move::Step(self.links[link as usize].arc)).collect()
    }

    /// The untils that some link postpones.
    pub(super) fn postponed_untils(&self) -> Table<Literal> {
        self.links.iter().flat_map(|link| self.product.postponed(link.arc)).copied().collect()
    }

    pub(super) fn postpones(&self, link: &WeightedArc<'_>, until: Literal) -> bool {
        self.product.postponed(link.arc).binary_search(&until).is_ok()
    }

    /// An effect for each link, made from its own.
    pub(super) fn effects(&self, change: impl Fn(&Effect) -> Effect) -> Vec<Effect> {
        self.links.iter().map(|link| change(link.effect)).collect()
    }
}

impl Arcs for Component<'_> {
    fn nodes(&self) -> usize {
        self.nodes.len()
    }

    fn ends(&self, link: u32) -> (usize, usize) {
        let WeightedArc { source, target, .. } = self.links[link as usize];
        (source, target)
    }

    fn postponed(&self, link: u32) -> &[Literal] {
        self.product.postponed(self.links[link as usize].arc)
    }
}
