//! What is new in `cltl-syntax`.

use std::fmt::Debug;

use cltl_syntax::{
    Ambiguity, Assignment, Constraint, Counting, Direction, Formula, Grouping, Int, Literal,
    Mention, Node, NodeId, NormalForm, NormalFormBuilder, Pattern, Property, PropertyFile, Span,
    StartUpdates, SyntaxCause, SyntaxError, Template, limits,
};

use crate::AutoTraits;

constants!(limits { STEPS: usize });

implements!(Ambiguity: Clone, Debug, Eq, AutoTraits);
some_variants!(Ambiguity {
    Grouping(Grouping), Split { word: String, reading: String },
    Whole { word: String, reading: String },
});

implements!(Grouping: Copy, Debug, Eq, AutoTraits);
some_variants!(Grouping { ImpliesIff, IffImplies, ImpliesImplies, UntilUntil, OrXor });

some_variants!(SyntaxCause {
    Past(String), Branching(String), EmptyRange, TooManySteps, Hole, NoHole, SecondHole,
    MisplacedHole(&'static str), NotMonotone(&'static str), ForeignGrouping(&'static str), Macro,
    Unclosed(&'static str),
});

functions!(Formula {
    fn subformula(this: &Formula, node: NodeId) -> Formula;
    fn eventually(this: &Formula) -> Formula;
    fn with_constant(this: &Formula, node: NodeId, value: bool) -> Formula;
    fn ambiguities(this: &Formula) -> &[(Ambiguity, Span)];
    fn resolve(this: &Formula, is_name: impl Fn(&str) -> bool) -> Formula;
});

some_variants!(Mention { Constant(Pattern) });

functions!(Node {
    fn operands(this: &Node) -> Vec<NodeId>;
    fn counting(this: &Node) -> Option<&Counting>;
});

functions!(NormalForm {
    fn substituted(
        this: &NormalForm, replace: impl FnMut(&mut NormalFormBuilder, usize) -> Option<Literal>
    ) -> NormalForm;
    fn rewritten(this: &NormalForm) -> NormalForm;
});

implements!(NormalFormBuilder: Clone, Debug, AutoTraits);
functions!(NormalFormBuilder {
    fn proposition(this: &mut NormalFormBuilder, pattern: Pattern) -> Literal;
    fn or(this: &mut NormalFormBuilder, operands: Vec<Literal>) -> Literal;
    fn constraint(this: &mut NormalFormBuilder, constraint: Constraint<String>) -> Literal;
    fn and(this: &mut NormalFormBuilder, operands: Vec<Literal>) -> Literal;
});

implements!(StartUpdates: Clone, Debug, Default, Eq, AutoTraits);
some_fields!(StartUpdates { assignments: Vec<Assignment>, parameters: Vec<(String, Span)> });

functions!(Pattern {
    fn named(name: &str) -> Pattern;
    fn constant(this: &Pattern) -> Option<bool>;
    fn is_enabledness(this: &Pattern) -> bool;
});

some_fields!(Property { text: String, template: Option<Template> });

functions!(PropertyFile {
    fn parse_with_templates(text: &str) -> Result<PropertyFile, SyntaxError>;
});

implements!(Direction: Copy, Debug, Eq, AutoTraits);
all_variants!(Direction { Up, Down });
functions!(Direction {
    fn at(this: Direction, steps: &Int) -> Int;
});

implements!(Template: Clone, Debug, Eq, AutoTraits);
functions!(Template {
    fn parse(text: &str) -> Result<Template, SyntaxError>;
    fn weakens(this: &Template) -> Direction;
    fn node(this: &Template) -> NodeId;
    fn instantiate(this: &Template, value: &Int) -> Formula;
    fn strongest(this: &Template) -> Formula;
    fn text(this: &Template, value: &Int) -> String;
});

functions!(cltl_syntax {
    fn parse_start_updates(text: &str) -> Result<StartUpdates, SyntaxError>;
});
