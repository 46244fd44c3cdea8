//! `cltl-syntax` as released.

use std::borrow::Cow;
use std::fmt::{Debug, Display, Write};
use std::hash::Hash;
use std::ops::Not;
use std::str::FromStr;

use cltl_syntax::{
    Assignment, Comparison, Constraint, Core, Counting, Diagnostic, EncodingError, Formula, Int,
    Literal, Mention, Node, NodeId, NormalForm, Pattern, Property, PropertyFile, Relation, Span,
    SyntaxCause, SyntaxError, limits,
};

use crate::AutoTraits;

constants!(limits { NESTING: usize, DIGITS: usize, FORMULA_BYTES: usize });

same_type!(Int, dashu_int::IBig);
same_type!(Span, std::ops::Range<usize>);
same_type!(SyntaxError, Diagnostic<SyntaxCause>);

implements!(Diagnostic<u8>: Clone, Eq, std::error::Error, AutoTraits);
functions!(Diagnostic {
    fn new[Cause](cause: Cause) -> Diagnostic<Cause>;
    fn at[Cause](this: Diagnostic<Cause>, span: Span) -> Diagnostic<Cause>;
    fn with_help[Cause](this: Diagnostic<Cause>, help: impl Into<String>) -> Diagnostic<Cause>;
    fn relocate[Cause](
        this: Diagnostic<Cause>, offset: impl Fn(usize) -> usize
    ) -> Diagnostic<Cause>;
    fn map[Cause, Other](
        this: Diagnostic<Cause>, wrap: impl FnOnce(Cause) -> Other
    ) -> Diagnostic<Other>;
    fn cause[Cause](this: &Diagnostic<Cause>) -> &Cause;
    fn span[Cause](this: &Diagnostic<Cause>) -> Option<Span>;
    fn help[Cause](this: &Diagnostic<Cause>) -> Option<&str>;
});

implements!(EncodingError: Clone, Eq, std::error::Error, AutoTraits);
some_variants!(EncodingError { Malformed(&'static str), Binary });

implements!(SyntaxCause: Clone, Eq, std::error::Error, AutoTraits);
some_variants!(SyntaxCause {
    Character(char), Numeral, OpenQuote, Unexpected { expected: &'static str, found: String },
    CountedEquality, Frequency, TooDeep, TooManyDigits, TooLarge, DuplicateName(String),
});

implements!(Formula: Clone, Debug, Eq, FromStr<Err = SyntaxError>, Display, AutoTraits);
functions!(Formula {
    fn parse(text: &str) -> Result<Formula, SyntaxError>;
    fn truth() -> Formula;
    fn nodes(this: &Formula) -> &[Node];
    fn root(this: &Formula) -> NodeId;
    fn mentions(this: &Formula) -> &[(Mention, Span)];
    fn normal_form(this: &Formula) -> NormalForm;
    fn display(this: &Formula, node: NodeId) -> impl Display + '_;
    fn display_term['a](this: &'a Formula, counting: &'a Counting) -> impl Display + 'a;
});

implements!(Mention: Clone, Debug, Eq, Hash, AutoTraits);
some_variants!(Mention { Proposition(Pattern), Counter(String), Split(String) });

implements!(Node: Clone, Debug, Eq, Hash, AutoTraits);
all_variants!(Node {
    Constant(bool), Proposition(Pattern), Comparison(Comparison<String>), Not(NodeId),
    And(Vec<NodeId>), Or(Vec<NodeId>), Implies(NodeId, NodeId), Iff(NodeId, NodeId), Next(NodeId),
    Eventually(Option<Counting>, NodeId), Always(Option<Counting>, NodeId),
    Until(NodeId, Option<Counting>, NodeId), Release(NodeId, Option<Counting>, NodeId),
    WeakUntil(NodeId, Option<Counting>, NodeId),
});

implements!(NodeId: Copy, Debug, Hash, Ord, AutoTraits);
functions!(NodeId {
    fn index(this: NodeId) -> usize;
});

implements!(Comparison<u8>: Clone, Debug, Eq, Hash, AutoTraits);
some_fields!(Comparison<u8> { terms: Vec<(Int, u8)>, relation: Relation, bound: Int });
functions!(Comparison {
    fn alternatives[V: Clone](this: &Comparison<V>) -> Vec<Vec<Constraint<V>>>;
});

implements!(Constraint<u8>: Clone, Debug, Hash, Ord, AutoTraits);
all_fields!(Constraint<u8> { terms: Vec<(Int, u8)>, bound: Int });
functions!(Constraint {
    fn dual[V: Clone](this: &Constraint<V>) -> Constraint<V>;
    fn map[V, W](this: &Constraint<V>, rename: impl FnMut(&V) -> Option<W>) -> Constraint<W>;
    fn sum['a, V](this: &Constraint<V>, value: impl Fn(&V) -> &'a Int) -> Int;
    fn holds['a, V](this: &Constraint<V>, value: impl Fn(&V) -> &'a Int) -> bool;
    fn constant[V](this: &Constraint<V>) -> Option<bool>;
    fn simplified[V: Ord](this: Constraint<V>) -> Constraint<V>;
});

implements!(Counting: Clone, Debug, Eq, Hash, AutoTraits);
functions!(Counting {
    fn comparison(this: &Counting) -> &Comparison<NodeId>;
    fn constraint(this: &Counting) -> Constraint<NodeId>;
});

implements!(Relation: Copy, Debug, Eq, Hash, Display, AutoTraits);
all_variants!(Relation { Less, AtMost, Equal, Unequal, AtLeast, Greater });

implements!(Core: Clone, Debug, Eq, Hash, AutoTraits);
all_variants!(Core {
    True, Proposition(Pattern), Constraint(Constraint<String>), And(Vec<Literal>), Next(Literal),
    Until { hold: Literal, counting: Option<Constraint<Literal>>, goal: Literal },
});
functions!(Core {
    fn operands(this: &Core) -> Vec<Literal>;
});

implements!(Literal: Copy, Debug, Hash, Ord, Not<Output = Literal>, AutoTraits);
constants!(Literal { TRUE: Literal });
functions!(Literal {
    fn positive(node: usize) -> Literal;
    fn node(this: Literal) -> usize;
    fn is_negated(this: Literal) -> bool;
    fn negated_if(this: Literal, negate: bool) -> Literal;
    fn index(this: Literal) -> usize;
});

implements!(NormalForm: Clone, Debug, Eq, AutoTraits);
functions!(NormalForm {
    fn nodes(this: &NormalForm) -> &[Core];
    fn root(this: &NormalForm) -> Literal;
    fn negated(this: NormalForm) -> NormalForm;
    fn counts(this: &NormalForm) -> bool;
    fn display(this: &NormalForm, literal: Literal) -> impl Display + '_;
});

implements!(Assignment: Clone, Debug, Eq, AutoTraits);
some_fields!(Assignment { counter: String, span: Span, resets: bool, value: Int });

implements!(Pattern: Clone, Debug, Eq, Hash, Display, AutoTraits);
functions!(Pattern {
    fn name(this: &Pattern) -> Option<&str>;
    fn text(this: &Pattern) -> String;
    fn matches(this: &Pattern, name: &str) -> bool;
});

implements!(Property: Clone, Debug, Eq, AutoTraits);
some_fields!(Property {
    name: String, description: Option<String>, formula: Formula, span: Span, named: bool,
});

implements!(PropertyFile: Clone, Debug, Default, Eq, AutoTraits);
some_fields!(PropertyFile { properties: Vec<Property>, declared: Vec<String> });
functions!(PropertyFile {
    fn parse(text: &str) -> Result<PropertyFile, SyntaxError>;
});

functions!(cltl_syntax {
    fn canonical_name(name: &str) -> Cow<'_, str>;
    fn decode(bytes: Vec<u8>) -> Result<String, EncodingError>;
    fn div_ceil(dividend: &Int, divisor: &Int) -> Int;
    fn gcd(a: &Int, b: &Int) -> Int;
    fn write_sum[W: Write, V](
        out: &mut W, terms: &[(Int, V)], variable: impl FnMut(&mut W, &V) -> std::fmt::Result
    ) -> std::fmt::Result;
    fn parse_guards(text: &str) -> Result<Vec<Vec<Comparison<String>>>, SyntaxError>;
    fn parse_updates(text: &str) -> Result<Vec<Assignment>, SyntaxError>;
    fn quote_name(name: &str) -> Cow<'_, str>;
});
