//! The grammar of DOT, with Graphviz's rules for defaults, subgraphs and repeated edges.

use std::borrow::Cow;

use cltl_syntax::Span;
use rustc_hash::FxHashMap;

use super::attributes::{Attribute, Attributes, Owner};
use super::graph::{Arrow, Graph, Node};
use super::lexer::{Form, Id, Lexer, Token, is_blank};
use super::merging::{Meant, Merger};
use super::{ModelCause, ModelError, remark};
use crate::system::{Place, Table};
use crate::{Oddity, limits};

type Parsed<T = ()> = Result<T, ModelError>;

const PARALLEL_EDGES: &str = "for parallel edges, leave out `strict`";

pub(super) fn parse(source: &str) -> Parsed<Graph<'_>> {
    let mut lexer = Lexer::new(source);
    let (token, span) = lexer.next()?;
    let mut parser = Parser {
        lexer,
        token,
        span,
        end: 0,
        graph: Graph::new(source),
        merger: Merger::default(),
        named: FxHashMap::default(),
        subgraphs: vec![Subgraph::default()],
        open: vec![0],
        defaults: Defaults::default(),
    };
    parser.file()?;
    Ok(parser.graph)
}

#[derive(Clone, Copy, Default)]
struct Defaults {
    node: Attributes,
    edge: Attributes,
}

#[derive(Default)]
struct Subgraph {
    /// Those set in it, which apply again when it is reopened by name.
    defaults: Defaults,
    members: Table<u32>,
}

/// One end of an edge statement.
enum Operand {
    Nodes(Vec<u32>),
    Subgraph(usize),
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    token: Token<'a>,
    span: Span,
    /// The end of the token before `token`.
    end: usize,
    graph: Graph<'a>,
    merger: Merger,
    /// Subgraphs by their parent and their name.
    named: FxHashMap<(usize, Cow<'a, str>), usize>,
    subgraphs: Vec<Subgraph>,
    open: Vec<usize>,
    defaults: Defaults,
}

impl<'a> Parser<'a> {
    fn advance(&mut self) -> Parsed<Token<'a>> {
        let (token, span) = self.lexer.next()?;
        self.end = std::mem::replace(&mut self.span, span).end;
        Ok(std::mem::replace(&mut self.token, token))
    }

    fn eat(&mut self, token: &Token<'_>) -> Parsed<bool> {
        Ok(self.token == *token && self.advance().map(|_| true)?)
    }

    fn expect(&mut self, sign: u8, expected: &'static str) -> Parsed {
        if self.eat(&Token::Sign(sign))? { Ok(()) } else { Err(self.unexpected(expected)) }
    }

    fn unexpected(&self, expected: &'static str) -> ModelError {
        let text: String = self.graph.source[self.span.clone()].chars().take(40).collect();
        let (found, help) = match self.token {
            Token::End => ("the end of the file".to_owned(), "a model is `digraph { … }`"),
            _ => (
                format!("`{text}`"),
                "a name or a value with signs or spaces in it, or one that \
                                        is a keyword of DOT, goes in double quotes",
            ),
        };
        ModelError::new(ModelCause::Unexpected { expected, found })
            .at(self.span.clone())
            .with_help(help)
    }

    fn undirected(&self) -> ModelError {
        let error = ModelError::new(ModelCause::Undirected).at(self.span.clone());
        error.with_help("write `digraph`, and edges as `a -> b`")
    }

    fn optional_id(&mut self) -> Parsed<Option<Id<'a>>> {
        if !matches!(self.token, Token::Id(_)) {
            return Ok(None);
        }
        Ok(if let Token::Id(id) = self.advance()? { Some(id) } else { None })
    }

    fn id(&mut self, expected: &'static str) -> Parsed<Id<'a>> {
        self.optional_id()?.ok_or_else(|| self.unexpected(expected))
    }

    fn file(&mut self) -> Parsed {
        self.merger.strict = self.eat(&Token::Keyword("strict"))?;
        if self.token == Token::Keyword("graph") {
            return Err(self.undirected());
        }
        if !self.eat(&Token::Keyword("digraph"))? {
            let help = "a model is a DOT file: `digraph { 0 -> 1; 1 -> 0 }`";
            return Err(self.unexpected("`digraph`").with_help(help));
        }
        self.graph.name = self.optional_id()?.map(|it| it.text).unwrap_or_default();
        self.statements()?;
        self.eat(&Token::Sign(b';'))?;
        if self.token != Token::End {
            return Err(self.unexpected("the end of the file").with_help("a file holds one graph"));
        }
        Ok(())
    }

    fn statements(&mut self) -> Parsed {
        self.expect(b'{', "`{`")?;
        while !self.eat(&Token::Sign(b'}'))? {
            if !self.eat(&Token::Sign(b';'))? {
                self.statement()?;
            }
        }
        Ok(())
    }

    fn statement(&mut self) -> Parsed {
        let owner = match self.token {
            Token::Keyword("graph") => Owner::Graph,
            Token::Keyword("node") => Owner::Node,
            Token::Keyword("edge") => Owner::Edge,
            _ => return self.chain(),
        };
        self.advance()?;
        if self.token != Token::Sign(b'[') {
            return Err(self.unexpected("`[` after this keyword"));
        }
        let attributes = self.attributes(owner)?;
        self.graph.mark_defaults(&attributes);
        let innermost = self.innermost();
        for defaults in [&mut self.defaults, &mut self.subgraphs[innermost].defaults] {
            let target = if owner == Owner::Edge { &mut defaults.edge } else { &mut defaults.node };
            target.override_with(&attributes);
        }
        Ok(())
    }

    fn innermost(&self) -> usize {
        self.open.last().copied().unwrap_or(0)
    }

    /// A statement about nodes, a subgraph, a chain of edges, or `name = value`.
    fn chain(&mut self) -> Parsed {
        let start = self.span.start;
        let first = self.optional_id()?;
        if let (Some(name), Token::Sign(b'=')) = (&first, &self.token) {
            Attribute::recognize(name, Owner::Graph)?;
            self.advance()?;
            return self.id("a value").map(drop);
        }
        let mut operands = vec![(self.operand(first, "a node, an edge or `}`")?, start..self.end)];
        while self.eat(&Token::Arrow)? {
            let (start, first) = (self.span.start, self.optional_id()?);
            operands.push((self.operand(first, "the target of the edge")?, start..self.end));
        }
        if self.token == Token::UndirectedEdge {
            return Err(self.undirected());
        }
        let attributes = self.attributes(match &operands[..] {
            [(Operand::Nodes(_), _)] => Owner::Node,
            [_] => Owner::Graph,
            _ => Owner::Edge,
        })?;
        if let [(Operand::Nodes(nodes), _)] = &operands[..] {
            for node in nodes.iter().map(|&node| node as usize) {
                self.graph.nodes[node].attributes =
                    self.graph.overridden(self.graph.nodes[node].attributes, &attributes);
            }
        }
        operands.windows(2).try_for_each(|pair| {
            self.connect(&pair[0].0, &pair[1].0, &attributes, pair[0].1.start..pair[1].1.end)
        })
    }

    fn connect(&mut self, from: &Operand, to: &Operand, given: &Attributes, span: Span) -> Parsed {
        let subgraphs = &self.subgraphs;
        let nodes = |operand| match operand {
            &Operand::Subgraph(it) => {
                Cow::Owned(crate::system::sorted(subgraphs[it].members.iter().copied().collect()))
            }
            Operand::Nodes(nodes) => Cow::Borrowed(nodes.as_slice()),
        };
        let (sources, targets) = (nodes(from), nodes(to));
        if sources.len().saturating_mul(targets.len()) > limits::EDGES - self.graph.arrows.len() {
            return Err(ModelError::new(ModelCause::TooManyEdges).at(span));
        }
        let key = self.graph.written(given, Attribute::Key).map(|key| key.text.to_string());
        let (graph, place) = (&mut self.graph, Place::new(span));
        for &source in sources.iter() {
            for &target in targets.iter() {
                let fresh = graph.arrows.len();
                let number = match self.merger.meant([source, target], key.as_deref(), fresh) {
                    Meant::Known(number) => number,
                    Meant::New => {
                        let attributes = self.defaults.edge;
                        graph.arrows.push(Arrow { source, target, attributes, place });
                        fresh
                    }
                    Meant::Conflict if self.open.len() > 1 => {
                        let error = ModelError::new(ModelCause::StrictKey).at(place.span());
                        return Err(error.with_help(PARALLEL_EDGES));
                    }
                    Meant::Conflict => {
                        remark(&mut graph.remarks, Oddity::DroppedEdge, place, PARALLEL_EDGES);
                        continue;
                    }
                };
                graph.arrows[number].attributes =
                    graph.overridden(graph.arrows[number].attributes, given);
            }
        }
        Ok(())
    }

    fn operand(&mut self, first: Option<Id<'a>>, expected: &'static str) -> Parsed<Operand> {
        let Some(first) = first else {
            return match self.token {
                Token::Keyword("subgraph") | Token::Sign(b'{') => {
                    self.subgraph().map(Operand::Subgraph)
                }
                _ => Err(self.unexpected(expected)),
            };
        };
        let mut nodes = vec![self.node(first)?];
        while self.eat(&Token::Sign(b','))? {
            let name = self.id("a node")?;
            nodes.push(self.node(name)?);
        }
        Ok(Operand::Nodes(nodes))
    }

    fn node(&mut self, name: Id<'a>) -> Parsed<u32> {
        // Graphviz would read each of `1a`, `-1a`, `1.2.3`, `s-1` and `s.1` as two nodes.
        let touches = self.span.start == self.end
            && matches!(&self.token, Token::Id(it) if it.form == Form::Bare);
        if touches || name.is_broken_numeral() {
            let whole = name.place.span().start..if touches { self.span.end } else { self.end };
            let (expected, found) =
                ("a name or a number", format!("`{}`", &self.graph.source[whole.clone()]));
            let error = ModelError::new(ModelCause::Unexpected { expected, found });
            return Err(error.at(whole).with_help("put it in double quotes"));
        }
        while self.eat(&Token::Sign(b':'))? {
            self.id("a port")?;
        }
        if name.form == Form::Bare && !name.text.is_ascii() && name.text.contains(is_blank) {
            let (oddity, help) = (
                Oddity::SpaceInName(name.text.to_string()),
                "type a plain space, or put the name in double quotes",
            );
            remark(&mut self.graph.remarks, oddity, name.place, help);
        }
        let entry = self.graph.nodes.entry(name.text.into());
        let index = entry.index() as u32;
        entry.or_insert(Node { attributes: self.defaults.node, place: name.place });
        for &subgraph in self.open[1..].iter().rev() {
            if !self.subgraphs[subgraph].members.insert(index) {
                break;
            }
        }
        Ok(index)
    }

    fn subgraph(&mut self) -> Parsed<usize> {
        if self.open.len() > limits::SUBGRAPH_NESTING {
            return Err(ModelError::new(ModelCause::TooDeep).at(self.span.clone()));
        }
        let name = if self.eat(&Token::Keyword("subgraph"))? { self.optional_id()? } else { None };
        let (parent, fresh) = (self.innermost(), self.subgraphs.len());
        let index = name.map_or(fresh, |it| *self.named.entry((parent, it.text)).or_insert(fresh));
        if index == fresh {
            self.subgraphs.push(Subgraph::default());
        }
        let outer = self.defaults;
        self.defaults.node.override_with(&self.subgraphs[index].defaults.node);
        self.defaults.edge.override_with(&self.subgraphs[index].defaults.edge);
        self.open.push(index);
        self.statements()?;
        self.open.pop();
        self.defaults = outer;
        Ok(index)
    }

    fn attributes(&mut self, owner: Owner) -> Parsed<Attributes> {
        let mut attributes = Attributes::default();
        while self.eat(&Token::Sign(b'['))? {
            while !self.eat(&Token::Sign(b']'))? {
                let name = self.id("an attribute or `]`")?;
                let attribute = Attribute::recognize(&name, owner)?;
                self.expect(b'=', "`=`")?;
                let value = self.id("a value")?;
                if let Some(attribute) = attribute {
                    if attributes.get(attribute).is_some()
                        && Attribute::SEMANTIC.contains(&attribute)
                    {
                        let error =
                            ModelError::new(ModelCause::RepeatedAttribute(attribute.name()));
                        return Err(error.at(name.place.span()).with_help("join the two values"));
                    }
                    attributes.set(attribute, self.graph.store(value));
                }
                let _ = self.eat(&Token::Sign(b','))? || self.eat(&Token::Sign(b';'))?;
            }
        }
        Ok(attributes)
    }
}
